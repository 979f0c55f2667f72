<template>
  <header class="sm-status" :data-settled="view.current && !view.progress ? 'yes' : 'no'">
    <div class="sm-row">
      <div class="sm-clock"><b>{{ view.clock }}</b><small v-if="view.clock">interval {{ view.shown }}</small></div>
      <button :disabled="view.interval === 0" @click="act(['step', -1])">Back</button>
      <button class="sm-primary" :disabled="view.interval === view.last" @click="act(['step', 1])">Step</button>
      <button class="sm-primary" @click="act(['play', !view.playing])">{{ view.playing ? "Pause" : "Play" }}</button>
      <button :disabled="view.interval === view.last" @click="act(['go', view.last])">To the end</button>
      <div class="sm-gap">
        <div v-if="view.progress" class="sm-progress" role="status">
          <div>
            <small>{{ view.progress.doing }}</small>
            <progress v-if="view.progress.done" :value="view.progress.done" :max="view.progress.total"></progress>
            <progress v-else key="unknown"></progress>
          </div>
          <button @click="act(['cancel'])">Cancel</button>
        </div>
        <small v-else-if="view.halted">Cancelled. Step or change a setting to go on.</small>
      </div>
      <button :aria-pressed="String(stop !== null)" @click="stop = stop === null ? 0 : null">Tour</button>
      <button :disabled="!view.current" @click="act(['pin', true])">Pin this run</button>
      <button :disabled="!view.current" aria-label="Download the scenario" @click="act(['scenario'])">↓ Scenario</button>
      <button :disabled="!view.current" aria-label="Download the report" @click="act(['report'])">↓ Report</button>
    </div>
    <div v-if="stop !== null" class="sm-tour sm-row">
      <p><b>{{ stop + 1 }} of {{ tour.length }}.</b> {{ tour[stop] }}</p>
      <button v-if="stop < tour.length - 1" @click="stop += 1">Next</button>
      <button v-else @click="stop = null">Done</button>
    </div>
    <div v-if="view.problem" class="sm-problem" role="alert">
      <h2>{{ view.problem.title }}</h2>
      <p>{{ view.problem.message }}</p>
      <div class="sm-row">
        <button v-if="view.problem.can_go_back" class="sm-primary" @click="act(['cancel'])">Undo</button>
        <button v-if="view.problem.ease" @click="act(['set', view.problem.ease])">Ease the limits and go on</button>
        <span>Or change a setting.<template v-if="view.problem.can_go_back"> Below is the last run that cleared.</template></span>
      </div>
    </div>
  </header>
</template>

<script>
module.exports = {
  data: () => ({
    stop: null,
    tour: [
      "On three_bus, untick Enforce all and press To the end. This is the cheapest way to meet demand. Is it stable?",
      "Press Pin this run, then tick Enforce all. Which machines must now run, and what does that cost?",
      "Choose the pricing rule No stability price, which pays for energy alone. Who loses money by keeping the grid stable?",
      "Go back to Marginal unit. Click 18:00 in the dispatch, and ask Why? beside Peaker.",
      "Close that, and add wind or change a bid. Who is needed now, and does the price cover their cost?",
    ],
  }),
};
</script>
