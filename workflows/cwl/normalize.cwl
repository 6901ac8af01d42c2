cwlVersion: v1.2
class: CommandLineTool
doc: Writes the matrix as gxpipe would test it.
baseCommand: [gxpipe, normalize]
requirements:
  ResourceRequirement: {coresMin: 1}
arguments: [--threads, $(runtime.cores), --out, normalized.parquet]
inputs:
  matrix: {type: File, inputBinding: {position: 2}}
  samples: {type: "File?", inputBinding: {prefix: --samples}}
  design: {type: "string[]", inputBinding: {position: 1}, doc: "Such as [--group, tissue, --reference, normal]."}
  options: {type: "string[]", default: [], inputBinding: {position: 1}, doc: "Further flags, one argument an item."}
outputs:
  normalized: {type: File, outputBinding: {glob: normalized.parquet}}
