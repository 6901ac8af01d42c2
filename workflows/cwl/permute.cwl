cwlVersion: v1.2
class: CommandLineTool
doc: Runs one shard of gxpipe permute.
baseCommand: [gxpipe, permute]
requirements:
  ResourceRequirement: {coresMin: 1}
arguments: [--threads, $(runtime.cores), --shard, $(inputs.shard)/$(inputs.shards), --out, permute-$(inputs.shard).parquet]
inputs:
  matrix: {type: File, inputBinding: {position: 2}}
  samples: {type: "File?", inputBinding: {prefix: --samples}}
  design: {type: "string[]", inputBinding: {position: 1}, doc: "Such as [--group, tissue, --reference, normal]."}
  shard: {type: int, default: 1}
  shards: {type: int, default: 1}
  options: {type: "string[]", default: [], inputBinding: {position: 1}, doc: "Further flags, one argument an item."}
outputs:
  part: {type: File, outputBinding: {glob: "permute-*.parquet"}}
