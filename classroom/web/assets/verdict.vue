<template>
  <p class="sm-verdict" :class="{ insecure: view.word === 'Insecure' }"><b>{{ view.word }}</b> <span>{{ view.said }} {{ view.cost }}</span></p>
</template>
