"""Reading and writing: one module a format, over one decoder and one table reader."""
