// Writes the shell text of sections of a Nextflow module, as Groovy evaluates it. It is no substitute for Nextflow.
//
// usage: groovy nextflow.groovy main.nf TASKS.json
// Each task has "section", "variables" and "script", the file to write.
def module = new File(args[0]).getText('UTF-8')
def functions = module.substring(module.indexOf('\n}\n') + 3)
new groovy.json.JsonSlurper().parse(new File(args[1])).each { task ->
    def section = (module =~ /(?s)\n    ${task.section}:\n(.*?""".*?""")/)[0][1]
    def text = new GroovyShell(new Binding(new HashMap(task.variables))).evaluate(functions + section)
    new File(task.script).write(text.toString(), 'UTF-8')
}
