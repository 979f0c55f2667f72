<template>
  <p class="sm-verdict" :class="{ insecure: ['Insecure', 'Not physical'].includes(view.word) }"><b>{{ view.word }}</b> <span>{{ view.said }} {{ view.cost }}</span></p>
</template>
