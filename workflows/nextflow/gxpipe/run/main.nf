// This module has not been run under Nextflow. Its two shell blocks are tested by .ci/integration.py.
process GXPIPE_RUN {
    tag "$meta.id"
    label 'process_low'

    input:
    tuple val(meta), path(matrix, stageAs: 'matrix'), path(samples, stageAs: 'samples')
    val group
    val reference

    output:
    tuple val(meta), path("${prefix}"), emit: results
    path "versions.yml", emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: "${meta.id}"
    """
    gxpipe run matrix --samples samples --group=${quote(group)} --reference=${quote(reference)} --threads ${task.cpus} --out=${quote(prefix)} ${args}
    printf '"%s":\\n    gxpipe: %s\\n' ${quote(task.process)} "\$(gxpipe --version | cut -d' ' -f3)" > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: "${meta.id}"
    """
    mkdir -- ${quote(prefix)}
    touch -- ${quote(prefix)}/calls.tsv ${quote(prefix)}/run.json
    printf '"%s":\\n    gxpipe: %s\\n' ${quote(task.process)} "\$(gxpipe --version | cut -d' ' -f3)" > versions.yml
    """
}

String quote(Object text) {
    return "'" + text.toString().replace("'", "'\\''") + "'"
}
