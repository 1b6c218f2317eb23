# What --config accepts. Experiments have files of their own: see experiment.schema.yaml.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
properties:
  experiments:
    description: For verify and reference, the experiments' names with commas between them.
    type: [string, number]
  max_nodes:
    description: For benchmark, the largest graph. Sizes are the powers of ten from 1000.
    type: number
    minimum: 1000
    default: 1000000
  java:
    description: For benchmark, the command that starts the authors' program.
    type: string
