-- Opens the session in the folder that is its argument, and saves it again.
AudioEngine:set_backend("None (Dummy)", "", "")
assert(load_session(arg[1], "pan")):save_state("", false, false, false, false, false)
close_session()
