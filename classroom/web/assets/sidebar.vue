<template>
  <aside class="sm-sidebar">
    <h1>stabmarket</h1>
    <div class="sm-row">
      <select aria-label="Scenario" :value="view.source" @change="act(['load', $event.target.value])">
        <option v-for="source in view.sources" :key="source">{{ source }}</option>
      </select>
      <button :disabled="!view.changed" @click="act(['load', view.source])">Reset</button>
    </div>

    <template v-if="view.wind">
      <h2>Wind capacity <output>{{ Number(shown(view.wind)).toLocaleString("en") }} MW</output></h2>
      <input type="range" aria-label="Wind capacity" min="0" :max="view.wind.most" :step="view.wind.step"
        :value="shown(view.wind)" @input="draft(view.wind, $event)" @change="send(view.wind, $event)">
    </template>

    <template v-if="view.criteria.length">
      <h2>
        Criteria
        <label>
          <input type="checkbox" :checked="enforced === view.criteria.length"
            :indeterminate.prop="0 < enforced && enforced < view.criteria.length" @change="enforceAll">
          Enforce all
        </label>
      </h2>
      <div v-for="each in view.criteria" :key="each.enforce.key" class="sm-field">
        <label :title="each.meaning">
          <input type="checkbox" :checked="each.enforce.value" @change="toggle(each.enforce, $event)">
          {{ each.enforce.label }}
        </label>
        <template v-if="each.limit">
          <small>{{ each.limit.measure }}</small>
          <input type="number" step="any" :aria-label="each.limit.label" :class="{ changed: each.limit.changed }"
            :value="shown(each.limit)" @input="draft(each.limit, $event)" @change="send(each.limit, $event)">
        </template>
      </div>
      <label v-if="view.ease.value || view.ease.changed" class="sm-field">
        <input type="checkbox" :checked="view.ease.value" @change="toggle(view.ease, $event)">
        {{ view.ease.label }}
      </label>
    </template>

    <h2>Pricing rule</h2>
    <select aria-label="Pricing rule" :value="view.rule.value" @change="set(view.rule, $event.target.value)">
      <option v-for="(name, rule) in view.rules" :key="rule" :value="rule">{{ name }}</option>
    </select>
    <p>{{ view.rule_meaning }}</p>
    <label class="sm-field">
      <input type="checkbox" :checked="view.make_whole.value" @change="toggle(view.make_whole, $event)">
      {{ view.make_whole.label }}
    </label>

    <h2>Bids <small>{{ view.currency }}</small></h2>
    <select aria-label="Bidding unit" v-model="picked">
      <option v-for="(each, u) in view.units" :key="u" :value="u">
        {{ each.name }}{{ each.bids.some(bid => bid.changed) ? " (changed)" : "" }}
      </option>
    </select>
    <div v-for="bid in unit.bids" :key="bid.key" class="sm-field">
      <span>{{ bid.label }}</span>
      <small>{{ bid.measure }}</small>
      <input type="number" step="any" :aria-label="bid.label + ' bid'" :class="{ changed: bid.changed }"
        :value="shown(bid)" @input="draft(bid, $event)" @change="send(bid, $event)">
    </div>
    <p v-if="['truthful', 'fixed'].includes(unit.strategy)">A changed bid leaves the true cost as it is.</p>
    <p v-else>These are its true costs. It bids by the strategy {{ unit.strategy }} until you change one.</p>
  </aside>
</template>

<script>
module.exports = {
  // A draft is what is being typed or dragged. It outlasts a redraw until it has been sent.
  data: () => ({ picked: 0, drafts: {} }),
  computed: {
    unit() { return this.view.units[this.picked] || this.view.units[0]; },
    enforced() { return this.view.criteria.filter(each => each.enforce.value).length; },
  },
  watch: {
    view(now, before) {
      this.drafts = Object.fromEntries(Object.entries(this.drafts).filter(([, each]) => !each.sent));
      if (now.source !== before.source) this.picked = 0;
    },
  },
  methods: {
    shown(control) { return (this.drafts[control.key] || control).value; },
    draft(control, event, sent = false) { this.$set(this.drafts, control.key, { value: event.target.value, sent }); },
    send(control, event) {
      const value = event.target.value === "" ? control.default : Number(event.target.value);
      this.draft(control, { target: { value } }, true);
      this.set(control, value);
    },
    toggle(control, event) { this.set(control, event.target.checked); },
    set(control, value) { this.act(["set", { [control.key]: value }]); },
    enforceAll(event) {
      const all = this.view.criteria.map(each => [each.enforce.key, event.target.checked]);
      this.act(["set", Object.fromEntries(all)]);
    },
  },
};
</script>
