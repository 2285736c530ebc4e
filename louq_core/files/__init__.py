"""Reading and writing: tables, the study file, run sheets and exports. Nothing here runs a solver."""
