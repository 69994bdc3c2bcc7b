# The slow steps come first, so that most changes to Swapyard repeat none of them.
FROM python:3.11-slim AS build
ENV PIP_NO_CACHE_DIR=1 PIP_CONSTRAINT=/src/constraints.txt PIP_DISABLE_PIP_VERSION_CHECK=1
ENV PACKAGES=/opt/swapyard/lib/python3.11/site-packages
WORKDIR /src

# The dependencies, less their tests, their C sources, and two large speed-ups that have twins in Python.
COPY pyproject.toml constraints.txt ./
RUN python -m venv --without-pip /opt/swapyard \
    && python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['dependencies'], sep='\n')" > needed.txt \
    && python -m pip --python /opt/swapyard/bin/python install --no-compile --requirement needed.txt \
    && find $PACKAGES \( -type d -name tests -o -name '*.c' -o -name '*.pyx' -o -name '*.pyi' \) -prune -exec rm -r {} + \
    && find $PACKAGES/ezdxf $PACKAGES/fontTools -name '*.so' -delete

# Bytecode lets a container start quickly. Of the largest libraries, only the modules that are used get it.
# As in pip, a file that does not compile is passed over: some libraries still carry Python 2.
RUN python -m compileall -qq -x '/(ezdxf|fontTools|matplotlib|numba|numpy|pygments|scipy)/' $PACKAGES; \
    /opt/swapyard/bin/python -c "import ezdxf, matplotlib.figure, matplotlib.backends.backend_agg, numba, scipy.optimize"

# What `swapyard compile --portable` does, so that no container has to compile; see docs/compiling.md.
COPY solver/swapyard_solver $PACKAGES/swapyard_solver
RUN /opt/swapyard/bin/python -c "from swapyard_solver.portable import compile_portable; compile_portable()"

COPY . .
RUN python -m pip --python /opt/swapyard/bin/python install --no-deps .

FROM python:3.11-slim
COPY --from=build /opt/swapyard /opt/swapyard
RUN useradd --uid 10001 --create-home swapyard && install -d -o swapyard /data
ENV PATH=/opt/swapyard/bin:$PATH MPLCONFIGDIR=/tmp/matplotlib PYTHONUNBUFFERED=1
# By number, which is how Kubernetes tells that it is not root.
USER 10001
WORKDIR /data
CMD ["swapyard", "--help"]
