"""From text to goals and terms."""
