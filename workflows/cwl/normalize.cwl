cwlVersion: v1.2
class: CommandLineTool
doc: Writes the matrix as gxpipe would test it.
baseCommand: [gxpipe, normalize]
requirements:
  ResourceRequirement: {coresMin: 1}
arguments: [--threads, $(runtime.cores), --out, normalized.parquet]
inputs:
  matrix:
    type: [File, Directory, {type: array, items: [File, Directory]}]
    inputBinding: {position: 2}
  samples: {type: ["null", File, Directory], inputBinding: {prefix: --samples}}
  contrasts: {type: "File?", inputBinding: {prefix: --contrasts}}
  transcripts: {type: "File?", inputBinding: {prefix: --transcripts}}
  config: {type: "File?", inputBinding: {prefix: --config}}
  design: {type: "string[]", default: [], inputBinding: {position: 1}, doc: "Such as [--group, size, --reference, a]."}
  reading: {type: "string[]", default: [], inputBinding: {position: 1}, doc: "Such as [--id, probe]."}
  options: {type: "string[]", default: [], inputBinding: {position: 1}, doc: "Further flags, one argument an item."}
outputs:
  normalized: {type: File, outputBinding: {glob: normalized.parquet}}
