"""Starting the workflow, and what each job asks of the scheduler."""
