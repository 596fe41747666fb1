"""Running a study on DataFrames, with no database and no home folder."""
