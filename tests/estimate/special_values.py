"""Prints special_values.lua from mpmath, at 50 digits. Run StyLua on the result."""
import mpmath as mp

mp.mp.dps = 50
HALF = mp.mpf(1) / 2


def outward(log_density, start, width):
    """The integral from start to infinity, on panels that grow from the given width."""
    top = log_density(start)
    edges = [start] + [start + width * 2**i for i in range(-1, 14)]
    return mp.exp(top) * mp.quad(lambda u: mp.exp(log_density(u) - top), edges)


def tails(log_density, u, mode, width):
    """The probabilities below and above u = log x. mpmath's own series fail at such large shapes."""
    width = min(width, 1 / abs(mp.diff(log_density, u) or 1e-9))
    if u >= mode:
        above = outward(log_density, u, width)
        return 1 - above, above
    below = outward(lambda v: log_density(-v), -u, width)
    return below, 1 - below


def chi2_tails(x, df):
    a = df / 2
    return tails(lambda u: a * u - mp.exp(u) - mp.loggamma(a), mp.log(x / 2), mp.log(a), a**-HALF)


def f_tail(x, df1, df2):
    a, b = df1 / 2, df2 / 2
    constant = mp.loggamma(a + b) - mp.loggamma(a) - mp.loggamma(b)
    density = lambda u: constant + a * u - (a + b) * mp.log1p(mp.exp(u))
    return tails(density, mp.log(x * a / b), mp.log(a / b), mp.sqrt(1 / a + 1 / b))[1]


def chi2_score(x, df):
    below, above = chi2_tails(x, df)
    log_tail = mp.log(min(below, above))
    z = mp.findroot(lambda z: mp.log(mp.ncdf(-z)) - log_tail, mp.sqrt(-2 * log_tail))
    return z if above < below else -z


def log_bessel(t, k):
    """log E exp(t u), for u a coordinate of a uniform point on the sphere in k dimensions."""
    if k < 100:
        return mp.log(mp.hyp0f1(k / 2, t * t / 4))
    a = (k - 1) / 2  # u = tanh(v)
    density = lambda v: t * mp.tanh(v) - 2 * a * mp.log(mp.cosh(v))
    mode, width = mp.asinh(t / a) / 2, k**-HALF
    total = outward(density, mode, width) + outward(lambda v: density(-v), -mode, width)
    return mp.log(total / mp.beta(HALF, a))


def bessel_ratio(t, k):
    return t / k * mp.exp(log_bessel(t, k + 2) - log_bessel(t, k))


def clr_p(ratio, q, k):
    """The integral as Andrews, Moreira and Stock write it."""
    def integrand(u):
        x = (q + ratio) / (1 + q * mp.sin(u) ** 2 / ratio)
        return mp.gammainc(k / 2, x / 2, mp.inf, regularized=True) * mp.cos(u) ** (k - 2)

    with mp.workdps(25):
        edges = [0] + [mp.pi / 2 * 1.1**-i for i in range(90, -1, -1)]
        top = max(integrand(u) for u in edges[:-1])  # quad's tolerance is absolute
        return 2 * top / mp.beta(HALF, (k - 1) / 2) * mp.quad(lambda u: integrand(u) / top, edges)


BESSEL = [(t, k) for k in (1, 2, 7, 180, 200000) for t in (1e-3, 9, 499, 501, 3e6, 1e12)]
TABLES = {
    "normal_tail": (lambda z: mp.ncdf(-z), [(z,) for z in (-3, -0.2, 0.001, 1, 1.96, 8, 10.5, 37)]),
    "chi2_tail": (
        lambda x, df: chi2_tails(x, df)[1],
        [(1e-4, 1), (2.9, 1), (3.84, 1), (1300, 1), (0.5, 2), (25, 29), (31, 29), (400, 30)]
        + [(161, 179), (7223, 5779), (9.99e6, 1e7), (1e7, 1e7), (1.0009e7, 1e7), (1.015e7, 1e7)],
    ),
    "f_tail": (
        f_tail,
        [(0.01, 1, 1), (1e30, 1, 1), (3, 2, 5), (0.4, 3, 87), (4.9, 30, 329469), (40, 30, 329469)]
        + [(0.9, 1, 1e7), (1.1, 1, 1e7), (900, 1, 1e7), (1.04, 1523, 1e7), (1.47, 5780, 25876)]
        + [(1.001, 1e7, 1e7), (1.02, 1e7, 1e7), (2.5, 1e7, 3)],
    ),
    "t_tail": (
        lambda t, df: f_tail(t * t, 1, df) / 2 if t > 0 else 1 - f_tail(t * t, 1, df) / 2,
        [(-1.5, 4), (0.1, 1), (1e8, 1), (2.78, 4), (50, 29), (1.96, 1e7), (30, 1e7)],
    ),
    "chi2_score": (
        chi2_score,
        [(1e-30, 1), (3.84, 1), (5000, 3), (1e9, 29), (100, 5779), (20000, 5779), (9e6, 1e7)],
    ),
    "log_bessel": (log_bessel, BESSEL),
    "bessel_ratio": (bessel_ratio, BESSEL),
    "clr_p": (
        clr_p,
        [(3, 0.5, 2), (0.001, 4, 2), (4, 1e7, 3), (300, 20, 5), (10, 140, 30), (5, 390, 90)]
        + [(60, 30, 90), (40, 1700, 1523), (0.2, 1400, 1523), (900, 8000, 1523)],
    ),
}

print(f"-- Made by special_values.py with mpmath {mp.__version__}: the arguments, then the value.")
print("return {")
for name, (function, points) in TABLES.items():
    print(f"  {name} = {{")
    for point in points:
        value = mp.nstr(function(*map(mp.mpf, point)), 17)
        print("    {", ", ".join(f"{x:.10g}" for x in point) + ",", value, "},")
    print("  },")
print("}")
