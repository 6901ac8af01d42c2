cwlVersion: v1.2
class: Workflow
doc: Scatters stats and permute over shards, and gathers them. See docs/workflows.md.
requirements:
  MultipleInputFeatureRequirement: {}
  ScatterFeatureRequirement: {}
  StepInputExpressionRequirement: {}
inputs:
  matrix:
    type: [File, Directory, {type: array, items: [File, Directory]}]
  samples:
    type: ["null", File, Directory]
  contrasts: File?
  transcripts: File?
  annotation: File?
  gene_sets: File?
  config: {type: "File?", doc: "Options for normalize, stats and permute."}
  report_config: {type: "File?", doc: "Options for decide."}
  design: {type: "string[]", default: []}
  reading: {type: "string[]", default: []}
  processing: {type: "string[]", default: []}
  stats_options: {type: "string[]", default: []}
  permute_options: {type: "string[]", default: []}
  report_options: {type: "string[]", default: []}
  shards: {type: "int[]", default: [1, 2, 3, 4], doc: "The numbers from 1 to N."}
  normalize_once: {type: boolean, default: false, doc: "Spares each shard from holding all genes. Not for --counts."}
  permutes: {type: boolean, default: true, doc: "Turn it off for a design that gxpipe permute refuses."}
outputs:
  results: {type: Directory, outputSource: decide/results}
  permuted: {type: "Directory?", outputSource: merge/results}
steps:
  normalize:
    run: normalize.cwl
    when: $(inputs.wanted)
    in:
      wanted: normalize_once
      matrix: matrix
      samples: samples
      contrasts: contrasts
      transcripts: transcripts
      config: config
      design: design
      reading: reading
      options: processing
    out: [normalized]
  # The shards get every option of the study. gxpipe does not repeat what the normalised matrix has been through.
  stats:
    run: stats.cwl
    scatter: shard
    in:
      matrix: {source: [normalize/normalized, matrix], pickValue: first_non_null}
      samples: samples
      contrasts: contrasts
      transcripts: transcripts
      config: config
      design: design
      reading: reading
      processing: processing
      options: stats_options
      shard: shards
      shards: {source: shards, valueFrom: $(self.length)}
    out: [part]
  permute:
    run: permute.cwl
    when: $(inputs.wanted)
    scatter: shard
    in:
      wanted: permutes
      matrix: {source: [normalize/normalized, matrix], pickValue: first_non_null}
      samples: samples
      contrasts: contrasts
      transcripts: transcripts
      config: config
      design: design
      reading: reading
      processing: processing
      options: permute_options
      shard: shards
      shards: {source: shards, valueFrom: $(self.length)}
    out: [part]
  decide:
    run: decide.cwl
    in:
      parts: stats/part
      annotation: annotation
      gene_sets: gene_sets
      config: report_config
      options: report_options
      out: {default: stats}
    out: [results]
  merge:
    run: decide.cwl
    when: $(inputs.wanted)
    in:
      wanted: permutes
      parts: {source: permute/part, pickValue: all_non_null}
      out: {default: permute}
    out: [results]
