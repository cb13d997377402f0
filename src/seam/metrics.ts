/** Effect 3's metrics, updated from plain code. */

import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import * as MetricKey from "effect/MetricKey"
import * as MetricLabel from "effect/MetricLabel"
import type { MakeMetric } from "../internal/contracts.js"

export const currentMetrics: Effect.Effect<MakeMetric> = /* @__PURE__ */ Effect.succeed<MakeMetric>(
  (kind, name, description, labels) => {
    const tags = Object.entries(labels).map(([key, value]) => MetricLabel.make(key, value))
    // The labels go on the key: a metric that is tagged afterwards looks itself up in the registry at each update.
    const metric =
      kind === "counter"
        ? Metric.fromMetricKey(
            MetricKey.taggedWithLabels(MetricKey.counter(name, { description, incremental: true }), tags)
          )
        : Metric.fromMetricKey(MetricKey.taggedWithLabels(MetricKey.gauge(name, { description }), tags))
    return (change) => metric.unsafeModify(change, [])
  }
)
