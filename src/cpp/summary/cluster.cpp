#include "pyclust/cluster.h"

#include <memory>

namespace pyclust {

ClusterList cluster(DistPtr dist, const Algorithm& method, const ClusterOptions& options,
                    const Context& context) {
    if (!dist) throw InputError("no metric was given");
    const ClusterSieve sieve =
        options.sieveSeed ? ClusterSieve::random(dist->size(), options.sieve, *options.sieveSeed)
                          : ClusterSieve::regular(dist->size(), options.sieve);
    method.check(static_cast<Index>(sieve.frames().size()), dist->hasCentroids());
    // With nothing but noise, restoring does no more than check its arguments before the long work.
    sieve.restore(dist, Labels(sieve.frames().size(), kNoise), options.restore,
                  options.restoreCutoff, context);

    PairOptions chosen;
    chosen.frames = sieve.frames();
    chosen.scratch = options.scratch;
    Labels labels = method.run(*std::make_unique<ClusterPairs>(dist, context, chosen));
    labels = sieve.restore(dist, labels, options.restore, options.restoreCutoff, context);
    return {std::make_shared<ClusterPairs>(dist, context, chosen), labels, options.order};
}

}  // namespace pyclust
