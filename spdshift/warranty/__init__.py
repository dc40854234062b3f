"""What a result lets one promise: the lives that decide, requirements, and failed shares."""
