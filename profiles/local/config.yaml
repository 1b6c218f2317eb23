# This machine, on all of its cores unless --cores says otherwise. It is the default.
executor: local
