cwlVersion: v1.2
class: CommandLineTool
doc: Runs one shard of gxpipe stats.
baseCommand: [gxpipe, stats]
requirements:
  ResourceRequirement: {coresMin: 1}
arguments:
  [--threads, $(runtime.cores), --shard, $(inputs.shard)/$(inputs.shards), --out, stats-$(inputs.shard).parquet]
inputs:
  matrix:
    type: [File, Directory, {type: array, items: [File, Directory]}]
    inputBinding: {position: 3}
  samples: {type: ["null", File, Directory], inputBinding: {prefix: --samples}}
  contrasts: {type: "File?", inputBinding: {prefix: --contrasts}}
  transcripts: {type: "File?", inputBinding: {prefix: --transcripts}}
  config: {type: "File?", inputBinding: {prefix: --config}}
  design: {type: "string[]", default: [], inputBinding: {position: 1}, doc: "Such as [--group, size, --reference, a]."}
  reading: {type: "string[]", default: [], inputBinding: {position: 1}, doc: "Such as [--id, probe]."}
  processing: {type: "string[]", default: [], inputBinding: {position: 1}, doc: "Such as [--normalize, quantile]."}
  shard: {type: int, default: 1}
  shards: {type: int, default: 1}
  options: {type: "string[]", default: [], inputBinding: {position: 2}, doc: "Further flags, one argument an item."}
outputs:
  part: {type: File, outputBinding: {glob: "stats-*.parquet"}}
