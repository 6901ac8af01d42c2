name: gxpipe_run
description: Gene lists with directions, and an error rate that covers the directions
keywords:
  - differential expression
  - multiple testing
  - mdFDR
  - k-FWER
tools:
  - gxpipe:
      description: Tests an expression matrix against a sample sheet. It must be on the path.
      licence: ["MIT"]
      identifier: ""
input:
  - - meta:
        type: map
        description: "The study, such as `[ id:'liver' ]`"
    - matrix:
        type: file
        description: The expression matrix, or a file or folder for each sample. Their names must differ.
        ontologies: []
    - samples:
        type: file
        description: "The sample sheet, or `[]` if the matrix has its own"
        ontologies: []
  - group:
      type: string
      description: "The sheet's column of groups, or `''` with a formula"
  - reference:
      type: string
      description: "The level that the others are compared with, or `''`"
output:
  results:
    - - meta:
          type: map
          description: "The study, such as `[ id:'liver' ]`"
      - ${prefix}:
          type: directory
          description: Tables, gene lists, the report and the counts for MultiQC
  versions:
    - versions.yml:
        type: file
        description: The tool's version
        ontologies: []
