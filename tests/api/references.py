"""Closed forms and series for the example jobs, worked out without Petrov."""
import numpy as np
from scipy import optimize, special

# Bause, Radu and Köcher, the table for uniform meshes: the error of u, its order, that of q, its order.
PAPER = [
    ("4.0298e-02", "-", "8.2000e-01", "-"),
    ("1.1316e-02", "1.83", "2.2827e-01", "1.84"),
    ("1.4371e-03", "2.98", "2.8876e-02", "2.98"),
    ("1.8037e-04", "2.99", "3.6208e-03", "3.00"),
    ("2.2569e-05", "3.00", "4.5295e-04", "3.00"),
    ("2.8219e-06", "3.00", "5.6631e-05", "3.00"),
]

# Level 4 of their tables for distorted meshes, by per cent: h, the error of u and that of q.
PAPER_DISTORTED = {
    5: (0.0946, 2.3024e-05, 6.0990e-04),
    10: (0.1008, 2.4402e-05, 9.6250e-04),
    25: (0.1195, 3.4463e-05, 2.7408e-03),
}


def quenched_square(t):
    """The mass, the outflow and u at the centre. The square's solution is a product of two rods'."""
    k = np.pi * np.arange(1, 200, 2)
    decay = np.exp(-k**2 * t)
    mass, loss = np.sum(8 / k**2 * decay), np.sum(8 * decay)
    return mass**2, 2 * mass * loss, np.sum(4 / k * np.sin(k / 2) * decay)**2


def convecting_wall(x, y, width=0.6, height=1.0, ratio=750 / 52, base=100):
    """NAFEMS T4 by separation of variables, in modes cos(kx) with k tan(k width) = transfer / D."""
    total = 0
    for n in range(60):
        k = optimize.brentq(lambda k: k * np.sin(k * width) - ratio * np.cos(k * width),
                            n * np.pi / width, (n + 0.5) * np.pi / width)
        share = np.sin(k * width) / k / (width / 2 + np.sin(2 * k * width) / (4 * k))
        top, bottom = (k * np.cosh(k * depth) + ratio * np.sinh(k * depth) for depth in (height - y, height))
        total += base * share * np.cos(k * x) * top / bottom
    return total


def heated_slab(x, t, length=0.1, diffusivity=35 / (7200 * 440.5), omega=np.pi / 40, amplitude=100):
    """NAFEMS T3: the linear profile, less the sine modes that lag behind it."""
    n = np.arange(1, 20000)
    rate = diffusivity * (n * np.pi / length)**2
    lag = omega * (rate * np.cos(omega * t) + omega * np.sin(omega * t) - rate * np.exp(-rate * t))
    modes = 2 * (-1.0)**n / (n * np.pi) * lag / (rate**2 + omega**2) * np.sin(n * np.pi * x / length)
    return amplitude * (x / length * np.sin(omega * t) + np.sum(modes))


def theis(distance, t, rate=0.01, transmissivity=1e-3, storativity=1e-3):
    argument = distance**2 * storativity / (4 * transmissivity * t)
    return -rate / (4 * np.pi * transmissivity) * special.exp1(argument)


def insulated_pipe(radius):
    """The quarter's loss, and u at a radius in the wool."""
    inner, middle, outer = 0.045, 0.05, 0.095
    air = 1 / (10 * outer)
    walls = np.log(middle / inner) / 45 + np.log(outer / middle) / 0.04
    loss_per_radian = (90 - 10) / (1 / (1000 * inner) + walls + air)
    return loss_per_radian * np.pi / 2, 10 + loss_per_radian * (air + np.log(outer / radius) / 0.04)


def layered_aquifer(x, y, z):
    """The recharge, and the head at a point in the gravel.

    The head is 70 + a(z) cos(pi x / 2000) cos(pi y / 1000), with Kv a'' = Kh k^2 a in each layer. a and Kv a'
    are continuous, and a' = 0 at the bottom.
    """
    m = np.sqrt(10) * np.hypot(np.pi / 2000, np.pi / 1000)
    a, flow = 1.0, 0.0
    for thickness, vertical in [(20, 1e-4), (10, 1e-8), (30, 1e-5)]:
        c, s = np.cosh(m * thickness), np.sinh(m * thickness)
        a, flow = c * a + s * flow / (vertical * m), vertical * m * s * a + c * flow
    relief = np.cos(np.pi * x / 2000) * np.cos(np.pi * y / 1000)
    return 5 / a * flow * 2 * (2000 / np.pi) * (1000 / np.pi), 70 + 5 / a * np.cosh(m * z) * relief
