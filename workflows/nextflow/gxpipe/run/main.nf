// gxpipe must be on the path. This module has not been run under Nextflow: docs/workflows.md says what was.
// Its inputs and outputs are those of gxpipe 1.0.0. GXPIPE_STUDY also takes the files that other flags name.
process GXPIPE_RUN {
    tag "${meta.id}"
    label 'process_low'

    conda "${moduleDir}/environment.yml"

    // Files keep their names, which may be those of the samples. Each input has a folder, so that none collide.
    input:
    tuple val(meta), path(matrix, stageAs: 'staged/matrix/*'), path(samples, stageAs: 'staged/samples/*')
    val group
    val reference

    output:
    tuple val(meta), path("${prefix}", glob: false), emit: results
    path "versions.yml", emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: "${meta.id}"
    def named = ['samples': samples, 'group': group, 'reference': reference]
    // Groovy takes 0 and false for nothing, but either may be a level.
    def given = named.findAll { _flag, value -> value != null && !(value.toString() in ['', '[]']) }
    def flags = given.collect { flag, value -> "--${flag}=${shellWord(value)}" }
    def matrices = (matrix instanceof List ? matrix : [matrix]).collect { each -> shellWord(each) }
    """
    gxpipe run \\
        ${matrices.join(' ')} \\
        ${flags.join(' ')} \\
        --out=${shellWord(prefix)} \\
        --threads ${task.cpus} \\
        ${args}
    printf '"%s":\\n    gxpipe: %s\\n' ${shellWord(task.process)} "\$(gxpipe --version | cut -d' ' -f3)" > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: "${meta.id}"
    """
    mkdir -p -- ${shellWord(prefix)}
    touch -- ${shellWord(prefix)}/calls.tsv ${shellWord(prefix)}/genes.tsv ${shellWord(prefix)}/run.json
    printf '"%s":\\n    gxpipe: %s\\n' ${shellWord(task.process)} "\$(gxpipe --version | cut -d' ' -f3)" > versions.yml
    """
}

// Quotes a name, so that the shell takes all of it for text.
def shellWord(text) {
    return "'" + text.toString().replace("'", "'\\''") + "'"
}
