<template>
  <section class="sm-card sm-dispatch">
    <h2>
      Dispatch <small>click a column to go there</small>
      <div class="sm-legend">
        <span><i class="demand"></i>demand</span><span><i class="curtailed"></i>curtailed</span>
        <span v-if="view.shed"><i class="shed"></i>shed</span><span v-if="view.insecure" class="loses">✕ insecure</span>
      </div>
    </h2>
    <svg viewBox="0 0 760 302" role="img" aria-label="Each unit's output and stability price, interval by interval">
      <pattern id="sm-curtailed" width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
        <rect width="2" height="5" fill="#8fa3b3" />
      </pattern>
      <rect :x="view.columns[view.shown].x" y="4" :width="view.width" height="278" class="now" />
      <g v-for="(tick, k) in view.ticks" :key="'tick' + k">
        <line x1="62" x2="755" :y1="tick.y" :y2="tick.y" class="rule" />
        <text x="56" :y="tick.y" dy="0.35em" text-anchor="end">{{ tick.text }}</text>
      </g>
      <path v-for="(area, k) in view.areas" :key="'area' + k" :d="area.path" :fill="area.fill" />
      <polyline :points="view.demand" class="demand" />
      <text x="56" y="12" text-anchor="end" class="measure">MW</text>
      <text x="62" y="212" class="measure">Stability prices, {{ view.currency }} per hour</text>
      <g v-for="(column, t) in view.columns" :key="t">
        <text v-if="column.labelled" :x="column.x + view.width / 2" y="297" text-anchor="middle">{{ column.clock }}</text>
        <text v-if="column.insecure" :x="column.x + view.width / 2" y="17" text-anchor="middle" class="cross">✕</text>
        <rect :x="column.x" y="4" :width="view.width" height="278" class="target" @click="act(['go', t])"><title>{{ column.clock }}</title></rect>
      </g>
    </svg>
  </section>
</template>
