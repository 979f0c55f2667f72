<template>
  <section class="sm-card sm-comparison">
    <div>
      <h2>Against the pinned run</h2>
      <small>{{ view.span }}</small>
      <ul><li v-for="difference in view.differences" :key="difference">{{ difference }}</li></ul>
      <p v-if="!view.differences.length">Now change a setting, to see what it does.</p>
      <button @click="act(['pin', false])">Unpin</button>
    </div>
    <div v-for="(rows, title) in { Totals: view.totals, Profit: view.profits }" :key="title" class="sm-scroll">
      <table>
        <thead><tr><th>{{ title }}</th><th>Pinned</th><th>Now</th><th>Change</th></tr></thead>
        <tbody>
          <tr v-for="row in rows" :key="row[0]"><th>{{ row[0] }}</th><td>{{ row[1] }}</td><td>{{ row[2] }}</td><td><b>{{ row[3] }}</b></td></tr>
        </tbody>
      </table>
    </div>
  </section>
</template>
