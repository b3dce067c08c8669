"""The local web page. Private: start it with `cge app`."""
