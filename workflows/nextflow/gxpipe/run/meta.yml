name: gxpipe_run
description: Gene lists with directions, and an error rate that covers the directions
keywords: [differential expression, multiple testing, mdFDR, k-FWER]
tools:
  - gxpipe: {description: "Must be on the path", licence: [MIT]}
input:
  - meta: {type: map, description: "Such as [id: 'study']"}
  - matrix: {type: file, description: "The expression matrix, in any format that gxpipe reads"}
  - samples: {type: file, description: The sample sheet}
  - group: {type: string, description: "The sheet's column of groups"}
  - reference: {type: string, description: The level that the others are compared with}
output:
  - results: {type: directory, description: "Tables, gene lists and the report"}
  - versions: {type: file, description: The version of gxpipe, pattern: versions.yml}
