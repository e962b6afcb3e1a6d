// The best rotation of two frames as the largest root of a quartic, across lanes.
//
// For centred frames with cross-covariance H, the best fit lowers half their squared distance by
// the largest root g of det [[g, a'], [a, B + g]], where B = 2 trace(H) - (H + H') and a is the
// antisymmetric part of H. This is Theobald's quartic shifted by trace(H). The shift takes out the
// molecule's size, which would cancel most of a float's digits. Swapping the frames only negates a,
// and each formula here is even in a, so the result is the same to the last bit.
#pragma once

#include "metric/kernel/simd.h"

namespace pyclust::kernel {
namespace {

/// A symmetric 3 x 3 matrix.
template <typename V>
struct Symmetric {
    V xx, yy, zz, xy, xz, yz;
};

template <typename V>
PYCLUST_INLINE Symmetric<V> adjugate(const Symmetric<V>& m) {
    return {fused(m.yy, m.zz, -(m.yz * m.yz)), fused(m.xx, m.zz, -(m.xz * m.xz)),
            fused(m.xx, m.yy, -(m.xy * m.xy)), fused(m.xz, m.yz, -(m.xy * m.zz)),
            fused(m.xy, m.yz, -(m.xz * m.yy)), fused(m.xy, m.xz, -(m.xx * m.yz))};
}

template <typename V>
PYCLUST_INLINE V determinant(const Symmetric<V>& m, const Symmetric<V>& adj) {
    return fused(m.xx, adj.xx, fused(m.xy, adj.xy, m.xz * adj.xz));
}

/// a a', with the off-diagonal terms doubled: contract(m, outer(a)) is a' m a.
template <typename V>
PYCLUST_INLINE Symmetric<V> outer(const V a[3]) {
    const V twice = a[0] + a[0];
    return {a[0] * a[0],  a[1] * a[1],  a[2] * a[2],
            twice * a[1], twice * a[2], (a[1] + a[1]) * a[2]};
}

template <typename V>
PYCLUST_INLINE V contract(const Symmetric<V>& m, const Symmetric<V>& n) {
    return fused(m.xx, n.xx, fused(m.yy, n.yy, m.zz * n.zz)) +
           fused(m.xy, n.xy, fused(m.xz, n.xz, m.yz * n.yz));
}

/// g^4 + c3 g^3 + c2 g^2 + c1 g - c0, and the way to its largest root.
template <typename V>
struct Quartic {
    V c3, c2, c1, c0;
    V unfitted;  ///< half the squared distance before the rotation
    V torque;    ///< |a|^2
    V gain;      ///< the root so far

    PYCLUST_INLINE void set(V halfSquare, const Symmetric<V>& b, const V a[3]) {
        const Symmetric<V> adj = adjugate(b), aa = outer(a);
        const V det = determinant(b, adj), minors = adj.xx + adj.yy + adj.zz;
        unfitted = halfSquare;
        torque = aa.xx + aa.yy + aa.zz;
        c3 = b.xx + b.yy + b.zz;
        c2 = minors - torque;
        c1 = fused(-c3, torque, det + contract(b, aa));
        c0 = contract(adj, aa);
        // Both starts lie above the root; the first holds if B is positive definite, and is close.
        gain = lesser(lesser(det, minors), c3) > V{} ? lesser(c0 / det, unfitted) : unfitted;
    }

    PYCLUST_INLINE V value() const {
        return fused(fused(fused(gain + c3, gain, c2), gain, c1), gain, -c0);
    }
    PYCLUST_INLINE V slope() const {
        return fused(fused(fused(V{} + 4, gain, 3 * c3), gain, c2 + c2), gain, c1);
    }
    PYCLUST_INLINE V halfCurvature() const { return fused(fused(V{} + 6, gain, 3 * c3), gain, c2); }

    /// One step of Halley's method, which stays above the root because all roots are real.
    PYCLUST_INLINE void refine() {
        const V f = value(), df = slope();
        gain -= f * df / fused(df, df, -(f * halfCurvature()));
    }

    /// Takes a last Newton step, and gives the distance. Returns the lanes in which that is within
    /// `tolerance`, if `unfitted` is within `sumError` and arithmetic within `epsilon`.
    template <typename T>
    PYCLUST_INLINE unsigned finish(V sumError, T epsilon, T tolerance, V& distance) const {
        const V df = slope(), curve = halfCurvature(), inverse = 1 / df, step = value() * inverse;
        const V half = unfitted - gain + step;
        distance = root(greater(half + half, V{}));
        const V size = fused(magnitude(c3), splat(T(1) / 3), unfitted);
        const V rounding = 8 * epsilon * size * size * fused(magnitude(gain), size, torque);
        const V error = fused(fused(4 * step * step, curve, rounding), inverse, sumError);
        // With every derivative positive there is no larger root.
        const V rising = lesser(lesser(curve, fused(V{} + 4, gain, c3)), df);
        // A distance that could be rounding alone is never accepted: equal frames must give 0.
        return less(V{}, rising) & less(error, tolerance * (distance - 4 * tolerance));
    }
};

}  // namespace
}  // namespace pyclust::kernel
