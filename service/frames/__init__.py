"""Whatever Masir gives, as DataFrames. No command and no request imports this, since pandas is slow to."""
