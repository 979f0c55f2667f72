<template>
  <section class="sm-card sm-explanation" role="dialog" aria-label="Why this price?">
    <h2>Why this price? <button @click="act(['ask', null])">Close</button></h2>
    <p v-if="!view">It is not worked out yet.</p>
    <template v-else>
      <p class="answer">{{ view.headline }}</p>
      <p v-for="warning in view.warnings" :key="warning" class="sm-problem">{{ warning }}</p>
      <div class="halves">
        <div>
          <template v-for="section in view.sections">
            <h3 :key="section.title">{{ section.title }}</h3>
            <ul :key="section.title + ' list'"><li v-for="(sentence, k) in section.sentences" :key="k">{{ sentence }}</li></ul>
          </template>
        </div>
        <table>
          <thead><tr><th v-for="heading in view.table.head" :key="heading">{{ heading }}</th></tr></thead>
          <tbody>
            <tr v-for="(row, k) in view.table.rows" :key="k" :class="{ moved: row.length > 3 && row[1] !== row[2] }">
              <th>{{ row[0] }}</th><td v-for="(cell, j) in row.slice(1)" :key="j">{{ cell }}</td>
            </tr>
          </tbody>
        </table>
      </div>
    </template>
  </section>
</template>
