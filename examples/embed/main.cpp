// A toy simulation that clusters its own frames, and then watches which cluster it is in.
#include <pyclust/pyclust.h>

#include <cmath>
#include <cstdio>
#include <random>
#include <vector>

namespace {

constexpr int kAtoms = 12;

// Stands in for an MD engine: a chain that tumbles, shakes, and hops between three bends.
class Engine {
public:
    /// Advances, and returns x, y, z of each atom in the engine's own buffer.
    const float* step() {
        constexpr float kBends[] = {0.0f, 0.25f, 0.0f, 0.5f, 0.25f, 0.0f};
        return pose(kBends[steps_++ / 100 % 6]);
    }

    const float* pose(float bend) {
        float x = 0, y = 0, heading = 6.28f * random();
        for (int atom = 0; atom < kAtoms; ++atom) {
            x += 3.8f * std::cos(heading);
            y += 3.8f * std::sin(heading);
            heading += bend;
            xyz_[3 * atom] = x + random();
            xyz_[3 * atom + 1] = y + random();
            xyz_[3 * atom + 2] = random();
        }
        return xyz_.data();
    }

private:
    float random() { return static_cast<float>(generator_() % 1000) / 1000; }

    std::vector<float> xyz_ = std::vector<float>(3 * kAtoms);
    std::mt19937 generator_;
    int steps_ = 0;
};

void describe(pyclust::ClusterList& clusters) {
    const auto sizes = clusters.sizes();
    const auto best = clusters.representatives();
    const auto spread = clusters.spread();
    for (int i = 0; i < clusters.size(); ++i) {
        std::printf("cluster %d: %d frames around frame %d, mean RMSD %.2f\n", i,
                    static_cast<int>(sizes[i]), static_cast<int>(best.frames[i]), spread.mean[i]);
    }
    std::printf("silhouette %.2f\n", clusters.silhouette().overall);
}

void run() {
    Engine engine;
    pyclust::Frames frames(3 * kAtoms);
    for (int step = 0; step < 600; ++step) frames.append(engine.step());

    bool stopRequested = false;
    pyclust::Context context;
    context.threads = 2;
    context.progress = [&](const char* stage, double done) {
        std::fprintf(stderr, "%s %.0f%%\n", stage, 100 * done);
        return !stopRequested;
    };

    const pyclust::DistPtr metric = pyclust::rmsd(frames);
    const pyclust::Cluster_Gromos method({/*cutoff=*/1.5});
    pyclust::ClusterList clusters = pyclust::cluster(metric, method, {}, context);
    describe(clusters);

    for (const float bend : {0.25f, 1.5f}) {
        const pyclust::Frames current(engine.pose(bend), 1, 3 * kAtoms);  // borrowed, not copied
        const pyclust::Assignment found = clusters.assign(current, /*leastReach=*/1.5);
        std::printf("a new frame with bend %.2f: cluster %d at %.2f\n", bend,
                    static_cast<int>(found.labels[0]), found.distances[0]);
    }

    stopRequested = true;
    try {
        pyclust::cluster(metric, method, {}, context);
    } catch (const pyclust::Cancelled&) {
        std::puts("a second run was cancelled");
    }
}

}  // namespace

int main() {
    try {
        run();
    } catch (const pyclust::InputError& error) {
        std::fprintf(stderr, "error: %s\n", error.what());
        return 2;
    }
}
