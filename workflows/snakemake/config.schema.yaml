$schema: "http://json-schema.org/draft-07/schema#"
type: object
additionalProperties: false
required: [matrix, design]
definitions:
  flags: # gxpipe's own, which it checks. Values such as "no", "01" and "NULL" need quotes in YAML.
    type: object
    additionalProperties:
      type: [string, number, boolean, array]
      items: {type: [string, number, boolean]}
properties:
  matrix: # A file or a folder, or a list of them.
    type: [string, array]
    minLength: 1
    minItems: 1
    items: {type: string, minLength: 1}
  samples: {type: string, minLength: 1}
  out: {type: string, minLength: 1, default: results}
  shards: {type: integer, minimum: 1, default: 4}
  threads: {type: integer, minimum: 1, default: 2}
  mem_mb: {type: integer, minimum: 100, default: 4000}
  runtime: {type: integer, minimum: 1, default: 60}
  design:
    allOf: [$ref: "#/definitions/flags"]
    properties: {group: {type: string}, reference: {type: string}, formula: {type: string}}
  reading: {allOf: [$ref: "#/definitions/flags"], default: {}}
  processing: {allOf: [$ref: "#/definitions/flags"], default: {}}
  stats: {allOf: [$ref: "#/definitions/flags"], default: {}}
  report: {allOf: [$ref: "#/definitions/flags"], default: {}}
  permute: {$ref: "#/definitions/flags"}
