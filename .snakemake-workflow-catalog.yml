usage:
  mandatory-flags:
    desc: Install the package suls beside Snakemake first, as the README says; the Snakefile imports it.
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
