"""Let every unit learn for 150 days, under three pricing rules and with four seeds."""

from pathlib import Path

import pandas as pd

from stabmarket.market.learning import learn
from stabmarket.scenarios import load

FIGURES = ["consumer_bill", "true_system_cost"]

rows = []
for rule in "marginal_unit", "pay_as_bid", "vcg":
    for seed in range(4):
        scenario = load(Path(__file__).parent, {"market.pricing": rule, "seed": seed})
        found = learn(scenario, days=150)
        found.save(Path("out", "learners", f"{rule}-{seed}"), report=False)
        truthful, late = found.days[FIGURES].iloc[0], found.days[FIGURES].tail(15).mean()
        rows.append(
            {
                "rule": rule,
                "seed": seed,
                "truthful bill": round(truthful.consumer_bill),
                "learnt bill": round(late.consumer_bill),
                "bill, %": round(100 * (late / truthful - 1).consumer_bill, 1) + 0.0,
                "true cost, %": round(100 * (late / truthful - 1).true_system_cost, 1) + 0.0,
            }
        )
        print(f"{rule}, seed {seed}: done", flush=True)
print(pd.DataFrame(rows).to_string(index=False))
