#!/usr/bin/env bash
# The sensitivity runs of docs/paper.md, by their letters. `bare` measures every criterion and
# enforces none, until a later --set says otherwise.
set -euo pipefail

bare() {
  stabmarket run ieee39 --set market.pricing=none \
    --set=stability.{equilibrium,gscr,voltage,fault_current,voltage_dip,frequency}.enforce=false "$@"
}
dc=--set=network.model=dc
fault=--set=stability.fault_current.enforce=true
frequency=--set=stability.frequency.enforce=true
reactance='--set=generator.*.reactance_pu=0.4'
no_inertia='--set=inverter.*.inertia_s=0'
loss=--set=stability.frequency.loss_mw=500
forming=--set=inverter.GFM27.capacity_mw=3750

# A. Half the generators' inertia
stabmarket study interactions services --set 'generator.*.inertia_s=3' --out out/half-inertia
# B. No need for Mvar, and twice the reactance
bare $dc --set wind.capacity_mw=2000
bare $dc --set wind.capacity_mw=6000
bare $fault $dc
bare $fault $dc "$reactance"
bare $fault "$reactance"
bare $frequency $dc
bare $frequency $fault $dc
# C. A larger loss
bare $frequency "$no_inertia" $loss
bare $frequency "$no_inertia" $loss $fault --set=stability.{gscr,voltage}.enforce=true
# D. A small loss
bare --set wind.capacity_mw=0 --set stability.frequency.loss_mw=50
# E. SG9 kept on
bare --set wind.capacity_mw=500 --set generator.SG9.must_run=true
# F. Half the wind grid-forming
bare $forming --set wind.capacity_mw=3000
bare $forming --set wind.capacity_mw=6000
stabmarket run ieee39 --set market.pricing=none $forming --set wind.capacity_mw=5000
# G and H. Boundaries
stabmarket study boundaries "$reactance" --out out/reactance
stabmarket study boundaries --set 'inverter.*.fault_gain=0' --set stability.gscr.limit=2 --out out/no-gain
# I. Commitment
stabmarket study commitment $dc --out out/dc
stabmarket study commitment $dc $loss --out out/dc-loss
# J. Synthetic inertia with more wind, and with a loss of damping
stabmarket sweep ieee39 --set market.pricing=none --out out/more-wind \
  --vary wind.capacity_mw=8000,10000,12000 --vary 'inverter.*.inertia_s=0,6'
stabmarket sweep ieee39 --set market.pricing=none --out out/damping \
  --vary wind.capacity_mw=8000,12000 --set 'inverter.*.gamma=0.001'
# K. Prices
stabmarket study prices --set stability.frequency.loss_mw=50 --out out/small-loss
stabmarket run ieee39 --set stability.frequency.enforce=false
stabmarket study prices --set time.intervals=4 --out out/strength \
  --set=stability.{frequency,fault_current,voltage_dip}.enforce=false
stabmarket run ieee39 --set 'inverter.*.capacity_mw=1600' --set inverter.GFM27.capacity_mw=1250
# L. Other samples
stabmarket study fit-errors --set stability.fit.seed=1 --out out/seed
# M. The time of fitted cones
stabmarket study timing --set stability.method=fitted --out out/fitted-timing
# N. Every generator running
bare --set 'generator.*.must_run=true'
