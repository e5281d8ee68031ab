"""What all pictures share."""

# Okabe and Ito's colours, which stay apart in every common kind of colour blindness.
BLUE, ORANGE, GREEN, RED, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9"
PINK = "#CC79A7"
SCENARIOS = 200  # So many are simulated for a picture.
