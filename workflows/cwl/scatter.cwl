cwlVersion: v1.2
class: Workflow
doc: Normalises, scatters stats and permute over shards, and gathers them.
requirements:
  ScatterFeatureRequirement: {}
  StepInputExpressionRequirement: {}
inputs:
  matrix: File
  samples: File?
  design: string[]
  shards: {type: "int[]", default: [1, 2, 3, 4], doc: "The numbers from 1 to N."}
  processing: {type: "string[]", default: []}
  stats_options: {type: "string[]", default: []}
  permute_options: {type: "string[]", default: []}
outputs:
  results: {type: Directory, outputSource: decide/results}
  permuted: {type: Directory, outputSource: merge/results}
steps:
  normalize:
    run: normalize.cwl
    in: {matrix: matrix, samples: samples, design: design, options: processing}
    out: [normalized]
  stats:
    run: stats.cwl
    scatter: shard
    in: {matrix: normalize/normalized, samples: samples, design: design, options: stats_options, shard: shards, shards: {source: shards, valueFrom: $(self.length)}}
    out: [part]
  permute:
    run: permute.cwl
    scatter: shard
    in: {matrix: normalize/normalized, samples: samples, design: design, options: permute_options, shard: shards, shards: {source: shards, valueFrom: $(self.length)}}
    out: [part]
  decide:
    run: decide.cwl
    in: {parts: stats/part, out: {default: stats}}
    out: [results]
  merge:
    run: decide.cwl
    in: {parts: permute/part, out: {default: permute}}
    out: [results]
