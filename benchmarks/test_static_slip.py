from benchmarks.test_memory import watch

LARGE = """
fault = sc.Fault.from_corner(sc.Origin.from_local(0, 0, 1), strike=0, dip=20, length_km=160,
                             width_km=50, cells=(80, 25))
away = np.hypot((fault.along_strike_km - 80) / 30, (fault.down_dip_km - 25) / 10)
random = np.random.default_rng(0)
north, east = random.uniform([-40, -40], [200, 100], (20_000, 2)).T
motion = sc.okada(fault, slip_m=4 * np.exp(-away**2), rake=100, north_km=north, east_km=east)
scene = sc.records.Insar(
    *sc.local_to_geographic(north, east), look_up=0.8, look_north=0, look_east=0.6, ramp="plane",
    displacement_m=motion @ [0.8, 0, 0.6] + random.normal(0, 0.01, 20_000), error_m=0.01)
start = time.perf_counter()
result = sc.inversion.static_slip(scene, None, fault, rake=(80, 120))
print(result.rupture.slip_m.max(), time.perf_counter() - start)
"""


def test_a_large_inversion(report):
    _, peak, (slip, seconds) = watch(LARGE)
    assert 3.6 < slip < 4.4
    report(
        f"2000 subfaults with a range of rakes, 20,000 points and the choice of damping: "
        f"{peak / 1e9:.2f} GB at the peak, {seconds:.0f} s"
    )
