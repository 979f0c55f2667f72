<template>
  <section class="sm-card sm-gauges">
    <h2>Is it stable? <small>{{ view.every(gauge => gauge.enforced) ? "a needle in the red fails" : "* not enforced" }}</small></h2>
    <div :class="{ many: view.length > 6 }">
      <figure v-for="(gauge, k) in view" :key="k" :title="gauge.meaning" :data-state="gauge.state">
        <svg viewBox="-52 -52 104 58" aria-hidden="true">
          <path d="M-44 0A44 44 0 0 1 22-38.1" class="safe" />
          <path d="M22-38.1A44 44 0 0 1 44 0" class="unsafe" />
          <path d="M0-3.5L-48 0L0 3.5a3.5 3.5 0 0 0 0-7" class="needle" :style="{ transform: `rotate(${gauge.degrees}deg)` }" />
        </svg>
        <figcaption>
          <b>{{ gauge.name }}</b>
          <span><strong>{{ gauge.value }}</strong> {{ gauge.limit }}</span>
          <em>{{ gauge.state }}{{ gauge.enforced ? "" : " *" }}</em>
        </figcaption>
      </figure>
    </div>
  </section>
</template>
