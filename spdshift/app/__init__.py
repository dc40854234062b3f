"""The local page of `spdshift app`: forms and downloads over the same jobs as the commands."""
