cwlVersion: v1.2
class: CommandLineTool
doc: Merges the shards of stats or of permute, and writes the results.
baseCommand: [gxpipe, decide]
requirements:
  ResourceRequirement: {coresMin: 1}
arguments: [--threads, $(runtime.cores), --out, $(inputs.out)]
inputs:
  parts: {type: "File[]", inputBinding: {position: 2}}
  annotation: {type: "File?", inputBinding: {prefix: --annotation}}
  gene_sets: {type: "File?", inputBinding: {prefix: --gene-sets}}
  config: {type: "File?", inputBinding: {prefix: --config}}
  out: {type: string, default: results}
  options: {type: "string[]", default: [], inputBinding: {position: 1}, doc: "Further flags, one argument an item."}
outputs:
  results: {type: Directory, outputBinding: {glob: $(inputs.out)}}
