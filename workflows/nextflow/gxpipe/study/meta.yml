name: gxpipe_study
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
      description: "The sheet's column of groups, or `''` with a contrasts file or a formula"
  - reference:
      type: string
      description: "The level that the others are compared with, or `''`"
  - contrasts:
      type: file
      description: "A contrasts file, as nf-core/differentialabundance has it, or `[]`"
      ontologies: []
  - transcripts:
      type: file
      description: "A GTF, GFF3 or table that gives each transcript's gene, or `[]`"
      ontologies: []
  - annotation:
      type: file
      description: "A GTF, GFF3 or table with symbols, biotypes and positions, or `[]`"
      ontologies: []
  - gene_sets:
      type: file
      description: "A GMT file of sets to test for over-representation, or `[]`"
      ontologies: []
  - config:
      type: file
      description: "A YAML file of further options, or `[]`"
      ontologies: []
output:
  results:
    - - meta:
          type: map
          description: "The study, such as `[ id:'liver' ]`"
      - ${prefix}:
          type: directory
          description: Tables, gene lists, the report and the counts for MultiQC
  versions_gxpipe:
    - - ${task.process}:
          type: string
          description: The name of the process
      - gxpipe:
          type: string
          description: The name of the tool
      - gxpipe --version | cut -d' ' -f3:
          type: eval
          description: The command that prints the tool's version
topics:
  versions:
    - - ${task.process}:
          type: string
          description: The name of the process
      - gxpipe:
          type: string
          description: The name of the tool
      - gxpipe --version | cut -d' ' -f3:
          type: eval
          description: The command that prints the tool's version
