<template>
  <section class="sm-card sm-accounts" :class="{ dense: view.rows.length > 8 }">
    <h2>Revenue against cost <small>{{ view.span }}</small></h2>
    <div class="sm-legend">
      <span><i class="energy"></i>energy</span><span><i class="stability"></i>stability</span>
      <span v-if="view.make_whole"><i class="make-whole"></i>make-whole</span>
      <span><i class="cost"></i>{{ view.costs }}</span>
      <b>Profit, {{ view.currency }}</b>
    </div>
    <div class="sm-scroll">
      <table>
        <tbody>
          <tr v-for="(row, u) in view.rows" :key="u">
            <th :title="row.name">{{ row.name }}</th>
            <td class="bars">
              <div>
                <i v-for="bar in [...row.revenue, row.cost]" :key="bar.kind" :class="bar.kind" :title="bar.tip"
                  :style="{ left: bar.left + '%', width: bar.width + '%' }"></i>
              </div>
            </td>
            <td class="profit" :class="{ loses: row.loses }">{{ row.profit }}</td>
          </tr>
        </tbody>
      </table>
    </div>
  </section>
</template>
