import signal

# A shell starts its background jobs with Ctrl-C ignored, and the tests of long calls rely on it.
signal.signal(signal.SIGINT, signal.default_int_handler)
