// gxpipe must be on the path. This module has not been run under Nextflow: docs/workflows.md says what was.
process GXPIPE_STUDY {
    tag "${meta.id}"
    label 'process_low'

    conda "${moduleDir}/environment.yml"

    // Files keep their names, which may be those of the samples. Each input has a folder, so that none collide.
    input:
    tuple val(meta), path(matrix, stageAs: 'staged/matrix/*', arity: '1..*'), path(samples, stageAs: 'staged/samples/*')
    val group
    val reference
    path contrasts, stageAs: 'staged/contrasts/*'
    path transcripts, stageAs: 'staged/transcripts/*'
    path annotation, stageAs: 'staged/annotation/*'
    path gene_sets, stageAs: 'staged/gene_sets/*'
    path config, stageAs: 'staged/config/*'

    output:
    tuple val(meta), path("${prefix}", glob: false), emit: results
    tuple val("${task.process}"), val('gxpipe'), eval("gxpipe --version | cut -d' ' -f3"), emit: versions_gxpipe, topic: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: "${meta.id}"
    def named = [
        'samples': samples,
        'group': group,
        'reference': reference,
        'contrasts': contrasts,
        'transcripts': transcripts,
        'annotation': annotation,
        'gene-sets': gene_sets,
        'config': config,
    ]
    // Groovy takes 0 and false for nothing, but either may be a level.
    def given = named.findAll { _flag, value -> value != null && !(value.toString() in ['', '[]']) }
    def flags = given.collect { flag, value -> "--${flag}=${shellWord(value)}" }
    def matrices = matrix.collect { each -> shellWord(each) }
    """
    gxpipe run \\
        ${matrices.join(' ')} \\
        ${flags.join(' ')} \\
        --out=${shellWord(prefix)} \\
        --threads ${task.cpus} \\
        ${args}
    """

    stub:
    prefix = task.ext.prefix ?: "${meta.id}"
    """
    mkdir -p -- ${shellWord(prefix)}
    touch -- ${shellWord(prefix)}/calls.tsv ${shellWord(prefix)}/genes.tsv ${shellWord(prefix)}/run.json
    """
}

// Quotes a name, so that the shell takes all of it for text.
def shellWord(text) {
    return "'" + text.toString().replace("'", "'\\''") + "'"
}
