<template>
  <section class="sm-card sm-prices" :class="{ dense: view.rows.length > 8 }">
    <h2>Prices <small>{{ view.currency }}</small></h2>
    <div class="sm-scroll">
      <table>
        <thead><tr><th></th><th>Energy<small>per MWh</small></th><th>Stability<small>per hour</small></th><th></th></tr></thead>
        <tbody>
          <tr v-for="(row, u) in view.rows" :key="u" :class="{ off: !row.on }">
            <th :title="row.name"><i :style="{ background: row.colour }"></i>{{ row.name }}</th>
            <td>{{ row.energy }}</td>
            <td class="price" :class="{ paid: row.paid }">{{ row.price }}<small v-if="row.pivotal">pivotal</small><small v-if="row.side !== '0'"
              title="A side payment for this interval, on top of the prices">{{ row.side }} side</small></td>
            <td><button :aria-label="'Why this price for ' + row.name + '?'" @click="act(['ask', u])">Why?</button></td>
          </tr>
        </tbody>
      </table>
    </div>
    <small v-if="view.pending">This run is priced as a whole, when it ends.</small>
  </section>
</template>
