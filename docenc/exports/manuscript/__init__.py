"""A reflowed book for someone else to finish: its readings as text that can be edited, in Word or Typst."""
