#include <ompl_tamp/geometry/detail/DistanceField.h>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr double MAX_FIELD_CELLS = 2e6, MAX_FIELD_SIDE = 2e4;
        constexpr float UNMARKED = 1e6F;

        /** In cells. It keeps a map that is aligned with the field from spilling into the next cell. */
        constexpr double SPILL = 1e-3;

        void pollField(const StopCondition &stop)
        {
            if (stop && stop())
                throw Stopped("stopped while the distance field was being built");
        }

        /** The lower envelope of the parabolas (i - j)^2 + heights[j]^2, after Felzenszwalb and Huttenlocher,
            "Distance Transforms of Sampled Functions". */
        class Envelope
        {
        public:
            explicit Envelope(int size) : size_(size), apex_(size), lifted_(size), from_(size)
            {
            }

            /** Replaces each distance along a column by the distance in the plane. */
            void apply(float *heights)
            {
                int top = -1;
                for (int j = 0; j < size_; ++j)
                {
                    const double lifted = 1. * heights[j] * heights[j] + 1. * j * j;
                    double from = -UNLIMITED;
                    while (top >= 0 && (from = (lifted - lifted_[top]) / (2. * (j - apex_[top]))) <= from_[top])
                        --top;
                    apex_[++top] = j;
                    lifted_[top] = lifted;
                    from_[top] = from;
                }
                for (int i = 0, k = 0; i < size_; ++i)
                {
                    while (k < top && from_[k + 1] < i)
                        ++k;
                    heights[i] = std::sqrt(static_cast<float>(lifted_[k] + i * (i - 2. * apex_[k])));
                }
            }

        private:
            int size_;
            std::vector<int> apex_;
            std::vector<double> lifted_, from_;
        };
    }  // namespace

    DistanceField::DistanceField(const PlanarWorld &world, double ignored, double cell, const StopCondition &stop)
      : origin_(world.bounds.min)
    {
        const Vec2 size = world.bounds.size();
        cell_ = std::max({cell, std::sqrt(size.x * size.y / MAX_FIELD_CELLS), (size.x + size.y) / MAX_FIELD_SIDE});
        perCell_ = 1. / cell_;
        columns_ = static_cast<int>(size.x * perCell_) + 1;
        rows_ = static_cast<int>(size.y * perCell_) + 1;
        values_.assign(static_cast<std::size_t>(columns_) * rows_, UNMARKED);
        for (const Obstacle &obstacle : world.obstacles)
            if (obstacle.probability > ignored)
                mark(obstacle.shape, stop);
        for (const MovableObject &object : world.objects)
            mark(object.shape, stop);
        if (world.map)
            mark(*world.map, ignored, stop);
        transform(world.bounds, stop);
    }

    // With the neighbours marked too, the distance between centres is the gap between whole cells.
    void DistanceField::markAround(int column0, int row0, int column1, int row1)
    {
        for (int r = std::max(row0 - 1, 0); r <= std::min(row1 + 1, rows_ - 1); ++r)
        {
            float *line = &values_[static_cast<std::size_t>(r) * columns_];
            std::fill(line + std::max(column0 - 1, 0), line + std::min(column1 + 2, columns_), 0.F);
        }
    }

    void DistanceField::mark(const Shape &shape, const StopCondition &stop)
    {
        const Box2 box = shape.bounds();
        const int last = column(box.max.x);
        for (int r = row(box.min.y); r <= row(box.max.y); ++r)
        {
            pollField(stop);
            for (int c = column(box.min.x); c <= last;)
            {
                // One distance settles a whole run of cells, inside the shape or out.
                const double beyond =
                    shape.signedDistance(origin_ + cell_ * Vec2{c + .5, r + .5}) * perCell_ - M_SQRT1_2;
                const int end = c + static_cast<int>(std::min<double>(std::abs(beyond), last - c));
                if (beyond <= 0.)
                    markAround(c, r, end, r);
                c = end + 1;
            }
        }
    }

    void DistanceField::mark(const OccupancyGrid &map, double ignored, const StopCondition &stop)
    {
        const Frame2 frame = Frame2::of(map.origin());
        const int longestRun = map.origin().heading == 0. ? map.columns() : 1;
        for (int r = 0; r < map.rows(); ++r)
        {
            pollField(stop);
            for (int c = 0; c < map.columns(); ++c)
            {
                if (map.at(c, r) <= ignored)
                    continue;
                const int first = c;
                while (c + 1 < map.columns() && c + 1 - first < longestRun && map.at(c + 1, r) > ignored)
                    ++c;
                Box2 box;
                for (const double x : {1. * first, c + 1.})
                    for (const double y : {1. * r, r + 1.})
                        box.include(frame.toWorld(map.resolution() * Vec2{x, y}));
                box = box.grown(-SPILL * std::min(cell_, map.resolution()));
                markAround(column(box.min.x), row(box.min.y), column(box.max.x), row(box.max.y));
            }
        }
    }

    void DistanceField::transform(const Box2 &bounds, const StopCondition &stop)
    {
        const std::size_t width = columns_;
        for (std::size_t i = width; i < values_.size(); ++i)
            values_[i] = std::min(values_[i], values_[i - width] + 1.F);
        pollField(stop);
        for (std::size_t i = values_.size() - width; i-- > 0;)
            values_[i] = std::min(values_[i], values_[i + width] + 1.F);

        Envelope envelope(columns_);
        const Vec2 size = perCell_ * bounds.size();
        for (int r = 0; r < rows_; ++r)
        {
            pollField(stop);
            float *line = &values_[r * width];
            envelope.apply(line);
            for (int c = 0; c < columns_; ++c)
            {
                const double toBounds =
                    std::min(std::min<double>(c, size.x - c - 1.), std::min<double>(r, size.y - r - 1.));
                // The allowance also covers a caller that works out its cell in single precision.
                line[c] = static_cast<float>(cell_ * std::max(0., std::min<double>(line[c], toBounds) - 10. * SPILL));
            }
        }
    }
}  // namespace ompl_tamp::detail
