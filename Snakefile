include: "workflow/Snakefile"


# An included file cannot name the default target. No set or table can take a name with this start.
rule _default:
    input:
        lambda wildcards: rules.tables.input,
        figures_to_report(),
