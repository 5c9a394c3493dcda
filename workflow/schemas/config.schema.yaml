# The shape of the config. Values are parsed by the code that also reads flags and arguments.
# If a value is invalid, the error message ends with its description.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [panels]
properties:
  runs: {$ref: "#/$defs/number", default: 10000}
  horizon: {$ref: "#/$defs/number", default: 10000}
  seed: {$ref: "#/$defs/number", default: 1}
  shard_runs: {$ref: "#/$defs/number", default: 5000}
  outdir: {type: [string, integer], default: ., description: Give the path of a folder.}
  only:
    type: [array, string, "null"]
    items: {$ref: "#/$defs/text"}
    description: Give a list of what to make, such as [fig10].
  policies: {$ref: "#/$defs/policies", default: [ucb1, ucb-le, ucb-ue, ucb-we]}
  panels:
    type: object
    description: Give each panel under its name.
    additionalProperties:
      type: object
      description: Give at least an arrival_rate and service_rates.
      additionalProperties: false
      properties:
        <<: &problem
          arrival_rate: {$ref: "#/$defs/number"}
          arrivals: {type: string, description: 'Give text in quotes, such as "poisson(0.4)".'}
          feedback: {$ref: "#/$defs/text"}
          service_rates: {$ref: "#/$defs/numbers"}
          shuffle: {$ref: "#/$defs/switch"}
          channels: {$ref: "#/$defs/text"}
          slots_per_row: {$ref: "#/$defs/number"}
          header: {$ref: "#/$defs/switch"}
          transposed: {$ref: "#/$defs/switch"}
          sheet: {$ref: "#/$defs/text"}
          time_column: {$ref: "#/$defs/text"}
          time_format: {$ref: "#/$defs/text"}
          slot_column: {$ref: "#/$defs/text"}
          rate_columns: {$ref: "#/$defs/names"}
          server_column: {$ref: "#/$defs/text"}
          outcome_column: {$ref: "#/$defs/text"}
          row_length: {$ref: "#/$defs/text"}
          row_names: {$ref: "#/$defs/switch"}
          carry_forward: {$ref: "#/$defs/switch"}
          percent: {$ref: "#/$defs/switch"}
          bad_rates: {$ref: "#/$defs/numbers"}
          to_bad: {$ref: "#/$defs/number"}
          to_good: {$ref: "#/$defs/number"}
        queues:
          type: array
          minItems: 1
          description: "Give a list with each queue's keys, such as [{service_rates: [0.5, 0.6]}]."
          items:
            type: object
            description: "Give this queue's keys, such as {service_rates: [0.5, 0.6]}."
            additionalProperties: false
            properties: *problem
        horizon: {$ref: "#/$defs/number"}
        warmup: {$ref: "#/$defs/number"}
        title: {$ref: "#/$defs/text"}
        policies: {$ref: "#/$defs/policies"}
  figures:
    type: object
    description: Give each figure under its name.
    additionalProperties:
      type: object
      description: Give at least its panels.
      additionalProperties: false
      required: [panels]
      properties:
        panels: {$ref: "#/$defs/panels"}
        policies: {$ref: "#/$defs/policies"}
        scale:
          type: string
          pattern: "(?i)^(linear|logx|log)$"
          description: "Choose from: linear, logx, log."
        measure: {$ref: "#/$defs/text"}
        title: {$ref: "#/$defs/text"}
        caption: {$ref: "#/$defs/text"}
  sweeps:
    type: object
    description: Give each sweep under its name.
    additionalProperties:
      type: object
      description: Give at least an arrival_rate, service_rates and what to vary.
      additionalProperties: false
      required: [vary]
      properties:
        <<: *problem
        horizon: {$ref: "#/$defs/number"}
        warmup: {$ref: "#/$defs/number"}
        policies: {$ref: "#/$defs/policies"}
        vary:
          type: object
          minProperties: 1
          maxProperties: 2
          description: "Give one or two settings with their values, such as {load: [0.3, 0.5]}."
        most_runs: {$ref: "#/$defs/number"}
        measure: {$ref: "#/$defs/text"}
        title: {$ref: "#/$defs/text"}
        caption: {$ref: "#/$defs/text"}
  map:
    type: object
    description: Give best_rate, servers, loads, gaps and policies.
    additionalProperties: false
    required: [best_rate, servers, loads, gaps, policies]
    properties:
      best_rate: {$ref: "#/$defs/number"}
      servers: {$ref: "#/$defs/number"}
      loads: {$ref: "#/$defs/numbers"}
      gaps: {$ref: "#/$defs/numbers"}
      policies: {$ref: "#/$defs/policies"}
  explorer:
    type: object
    description: Give best_rate, and lists of servers, loads, gaps and policies.
    additionalProperties: false
    required: [best_rate, servers, loads, gaps, policies]
    properties:
      best_rate: {$ref: "#/$defs/number"}
      servers: {type: array, minItems: 1, description: "Give a list, such as [2, 4]."}
      loads: {$ref: "#/$defs/numbers"}
      gaps: {$ref: "#/$defs/numbers"}
      policies: {$ref: "#/$defs/policies"}
  studies:
    type: object
    description: Give policies, panels and random_problems.
    additionalProperties: false
    required: [policies, panels, random_problems]
    properties:
      policies: {$ref: "#/$defs/policies"}
      panels: {$ref: "#/$defs/panels"}
      random_problems: {$ref: "#/$defs/number"}
  links:
    type: object
    description: Give source, sha256, runs and policies.
    additionalProperties: false
    required: [source, sha256, runs, policies]
    properties:
      source: {type: string, description: Give an address or a path.}
      sha256: {type: string, description: Give the hash of the data.}
      runs: {$ref: "#/$defs/number"}
      policies: {$ref: "#/$defs/policies"}
$defs:
  number: {type: [number, string], description: Give one number.}
  numbers:
    type: [array, string, number]
    minItems: 1
    description: Give a list, such as [0.5, 0.6].
  text: {type: [string, number], description: Give some text.}
  switch: {type: [boolean, string], description: Give true or false.}
  names: {type: [array, string], description: Give a list of columns.}
  panels:
    type: array
    minItems: 1
    maxItems: 26
    uniqueItems: true
    items: {type: string, description: Give the name of a panel.}
    description: Give a list of 1 to 26 different panels, such as [fig10a, fig10b].
  policies:
    type: [array, string]
    minItems: 1
    description: Give a list, such as [ucb1, ucb-le].
    items:
      type: [string, object]
      required: [policy]
      description: "Give a name, FILE.py:NAME, or a mapping such as {policy: ucb-we, b: 0.5}."
