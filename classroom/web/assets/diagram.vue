<template>
  <section class="sm-card sm-diagram">
    <h2>
      The grid
      <div v-if="view.measured" class="sm-legend" title="The short-circuit ratio (SCR): a bus's strength over the grid-following output that it feels">
        <span><i class="weak"></i>weak bus: SCR &lt; 3</span><span><i class="very-weak"></i>&lt; 2</span>
      </div>
    </h2>
    <svg :viewBox="view.box" :class="{ roomy: view.roomy }" role="img" aria-label="The grid, with its running units and weak buses">
      <circle v-for="bus in view.buses" :key="'halo' + bus.number" :cx="bus.at[0]" :cy="bus.at[1]"
        :r="view.roomy ? 34 : 15" class="halo" :class="bus.strength" />
      <line v-for="(line, k) in view.lines" :key="'line' + k" :x1="line.ends[0]" :y1="line.ends[1]"
        :x2="line.ends[2]" :y2="line.ends[3]" :stroke-width="line.width" class="branch"><title>{{ line.tip }}</title></line>
      <line v-for="(unit, u) in view.units" :key="'lead' + u" :x1="unit.at[0]" :y1="unit.at[1]"
        :x2="unit.bus[0]" :y2="unit.bus[1]" class="lead" :class="{ off: !unit.on }" />
      <g v-for="bus in view.buses" :key="'bus' + bus.number" :transform="`translate(${bus.at})`" class="bus" :class="bus.strength">
        <title>{{ bus.tip }}</title>
        <circle :r="view.roomy ? 14 : 7.5" />
        <text class="number" dy="0.35em">{{ bus.number }}</text>
        <text v-if="view.roomy" :transform="`translate(${bus.label.offset})`" :style="{ textAnchor: bus.label.anchor }">
          <tspan x="0" dy="-0.2em" class="ratio">{{ bus.ratio }}</tspan><tspan x="0" dy="1.15em" class="note">{{ bus.load }}</tspan>
        </text>
      </g>
      <g v-for="(unit, u) in view.units" :key="'unit' + u" :transform="`translate(${unit.at})`" class="unit" :class="{ off: !unit.on }">
        <title>{{ unit.name }}: {{ unit.output }}</title>
        <path :d="shapes[unit.kind]" :fill="unit.colour" :stroke="unit.colour" :transform="view.roomy ? '' : 'scale(0.5)'" />
        <text :y="view.roomy ? (unit.above ? -41 : 35) : (unit.above ? -12 : 21)" class="name">{{ unit.name }}</text>
        <text v-if="view.roomy" :y="unit.above ? -24 : 52">{{ unit.output }}</text>
      </g>
    </svg>
    <div class="sm-legend">
      <span>● machine</span><span>■ grid-forming</span><span>▲ grid-following</span>
    </div>
  </section>
</template>

<script>
module.exports = {
  data: () => ({
    shapes: { sg: "M-17 0a17 17 0 1 0 34 0a17 17 0 1 0-34 0", gfm: "M-15-15h30v30h-30z", gfl: "M0-19l19 33h-38z" },
  }),
};
</script>
