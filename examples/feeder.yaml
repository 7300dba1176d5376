# Five households share a low-voltage feeder through a winter evening and night.
#
#   transformer ── H1 ── H2 ── H3 ── H4 ── H5
#
# They and the network operator agree on a dynamic operating envelope: one
# import limit for every connection, in each of three periods. Each household
# fits its EV charger or heat pump under that limit. It talks only to its
# neighbours, and sends neither its loads nor its needs.
#
#   sotto -config examples/feeder.yaml -out feeder
#
# Every list below runs over v = (x, p), in kW:
#   x  public: the import limit for 17:00–20:00, 20:00–23:00 and 23:00–02:00;
#   p  private: the household's flexible load in the same three periods.
#
# A cost is Σ weight·(v − target)². On x, it is a capacity charge that rises
# like the feeder's I²R losses. On p, it is the discomfort of not running the
# appliance as the household would like. The constraints are the rows a·v ≤ b.
# The figures are invented, and the model has real power only: no voltage limits.

# A larger v ends nearer the optimum, but needs more rounds to get there.
protocol: lyapunov:v=100
graph: path # messages follow the cable
rounds: 20000

problem:
  kind: program
  dim: 3
  agents:
    # The operator. All five may import at once, so 5·x must fit in what the
    # transformer has to spare after its other feeders: 22, 30 and 45 kW.
    - weight: [0.1, 0.1, 0.1]
      lo: [0, 0, 0]
      hi: [4.4, 6, 9]

    # H1 would plug in its 7.4 kW charger on coming home, and needs 36 kWh.
    - weight: [0.1, 0.1, 0.1, 1, 0.5, 0.2]
      target: [0, 0, 0, 7.4, 7.4, 0]
      lo: [0, 0, 0, 0, 0, 0]
      hi: [10, 10, 10, 7.4, 7.4, 7.4]
      a:
        - [-1, 0, 0, 1, 0, 0] # charger − limit ≤ −base load, in each period
        - [0, -1, 0, 0, 1, 0]
        - [0, 0, -1, 0, 0, 1]
        - [0, 0, 0, -1, -1, -1] # three hours each: 36 kWh is 12 kW in all
      b: [-1.5, -0.8, -0.3, -12]

    # H2 has a heat pump, which must never get less than 1 kW.
    - weight: [0.1, 0.1, 0.1, 2, 2, 1]
      target: [0, 0, 0, 4.5, 5, 4]
      lo: [0, 0, 0, 1, 1, 1]
      hi: [10, 10, 10, 5, 5, 5]
      a:
        - [-1, 0, 0, 1, 0, 0]
        - [0, -1, 0, 0, 1, 0]
        - [0, 0, -1, 0, 0, 1]
      b: [-2, -1.2, -0.4]

    # H3 is out until 20:00, then needs 30 kWh from an 11 kW charger.
    - weight: [0.1, 0.1, 0.1, 0, 0.5, 0.5]
      target: [0, 0, 0, 0, 11, 4]
      lo: [0, 0, 0, 0, 0, 0]
      hi: [10, 10, 10, 0, 11, 11]
      a:
        - [0, -1, 0, 0, 1, 0]
        - [0, 0, -1, 0, 0, 1]
        - [0, 0, 0, 0, -1, -1]
      b: [-1, -0.3, -10]

    # H4 has storage heaters, which would rather charge late.
    - weight: [0.1, 0.1, 0.1, 1, 1, 1]
      target: [0, 0, 0, 1, 4, 8]
      lo: [0, 0, 0, 0, 0, 0]
      hi: [10, 10, 10, 8, 8, 8]
      a:
        - [-1, 0, 0, 1, 0, 0]
        - [0, -1, 0, 0, 1, 0]
        - [0, 0, -1, 0, 0, 1]
      b: [-1.8, -1, -0.3]

    # H5 has no flexible load, so no private variable, but it cooks at 3.5 kW.
    - weight: [0.1, 0.1, 0.1]
      lo: [3.5, 1.5, 0.5]
      hi: [10, 10, 10]
