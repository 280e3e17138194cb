package sonde.models.outside;

import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import sonde.api.Differentiable;
import sonde.api.ForwardModel;
import sonde.api.ModelContext;
import sonde.api.ModelOutage;
import sonde.api.Residuals;
import sonde.inference.SamplingFailure;
import sonde.inference.Warning;
import sonde.inference.field.Cells;
import sonde.inference.field.Domain;
import sonde.models.LazyModel;
import sonde.models.OutsideSurvey;

/** A {@link ForwardModel} of the user's own, from a jar or else from Sonde's class path. */
public final class JavaProvider extends OutsideProvider {
    /** The code of the warning that the class is not on the class path. */
    public static final String CLASS_MISSING = "model_class_missing";

    public JavaProvider() {
        super("java", "class", "jar", "files", "config");
    }

    @Override
    Supplier<ForwardModel> prepare(OutsideSurvey survey) {
        String name = survey.text("class");
        List<byte[]> jars =
                survey.texts("jar").stream().map(jar -> survey.file("jar", jar)).toList();
        if (jars.stream().anyMatch(jar -> jar.length < 2 || jar[0] != 'P' || jar[1] != 'K')) {
            throw survey.badKey("model.jar", "model.jar names a file that is not a jar; make one with 'jar cf'");
        }
        ModelContext context = new Context(survey, files(survey, "files"), survey.config());
        Optional<Class<?>> type = load(name, jars, survey);
        String missing = "there is no class " + name + " on Sonde's class path; give model.jar";
        if (type.isEmpty()) {
            // A run made by a program with the class on its own path must stay readable without it.
            survey.warn(new Warning(CLASS_MISSING, "To solve the model, " + missing + "."));
        }
        Class<?>[] interfaces = Stream.<Class<?>>concat(
                        Stream.of(ForwardModel.class, LazyModel.class, AutoCloseable.class),
                        Stream.of(Differentiable.class, Residuals.class)
                                .filter(candidate ->
                                        type.filter(candidate::isAssignableFrom).isPresent()))
                .toArray(Class<?>[]::new);
        return () -> (ForwardModel) Proxy.newProxyInstance(
                JavaProvider.class.getClassLoader(),
                interfaces,
                new LazyInstance(
                        survey.rows(),
                        () -> create(type.orElseThrow(() -> survey.badKey("model.class", missing)), context, survey)));
    }

    /** It does not initialise the class. */
    private static Optional<Class<?>> load(String name, List<byte[]> jars, OutsideSurvey survey) {
        try {
            Class<?> type = Class.forName(
                    name,
                    false,
                    jars.isEmpty()
                            ? Objects.requireNonNullElse(
                                    Thread.currentThread().getContextClassLoader(), JavaProvider.class.getClassLoader())
                            : Jars.loader(jars));
            if (!ForwardModel.class.isAssignableFrom(type)) {
                throw survey.badKey("model.class", name + " does not implement sonde.api.ForwardModel");
            }
            return Optional.of(type);
        } catch (ClassNotFoundException e) {
            if (jars.isEmpty()) {
                return Optional.empty();
            }
            throw survey.badKey(
                    "model.class", "there is no class " + name + " in model.jar; give its name with its package");
        } catch (IOException e) {
            throw new SamplingFailure(String.valueOf(ScratchFolder.unusable(e).getMessage()));
        } catch (LinkageError e) {
            throw survey.badKey("model.class", name + " cannot be loaded: " + e);
        }
    }

    private static ForwardModel create(Class<?> type, ModelContext context, OutsideSurvey survey) {
        String name = type.getName();
        try {
            boolean takesContext = Arrays.stream(type.getConstructors())
                    .anyMatch(constructor ->
                            List.of(constructor.getParameterTypes()).equals(List.of(ModelContext.class)));
            ForwardModel model = (ForwardModel)
                    (takesContext
                            ? type.getConstructor(ModelContext.class).newInstance(context)
                            : type.getConstructor().newInstance());
            if (model.outputs() != survey.rows()) {
                throw survey.badKey(
                        "model.class",
                        name + " gives " + model.outputs() + " predictions, and the data have " + survey.rows()
                                + " rows");
            }
            return model;
        } catch (InvocationTargetException | ExceptionInInitializerError e) {
            throw survey.badKey("model.class", "making a " + name + " failed: " + e.getCause());
        } catch (ReflectiveOperationException e) {
            throw survey.badKey(
                    "model.class",
                    name + " must be a public class, with a public constructor that takes a ModelContext or nothing");
        } catch (LinkageError e) {
            throw survey.badKey("model.class", name + " cannot be loaded: " + e);
        }
    }

    /** Makes the instance at the first call that needs it, and tells its faults from Sonde's. */
    private static final class LazyInstance implements InvocationHandler {
        private final int outputs;
        private final Supplier<ForwardModel> factory;
        private @Nullable ForwardModel model;

        LazyInstance(int outputs, Supplier<ForwardModel> factory) {
            this.outputs = outputs;
            this.factory = factory;
        }

        @Override
        public @Nullable Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
            if (method.getName().equals("outputs")) {
                return outputs;
            }
            if (method.getDeclaringClass() == AutoCloseable.class && !(model instanceof AutoCloseable)) {
                return null;
            }
            if (model == null) {
                model = factory.get();
            }
            try {
                return method.getDeclaringClass() == LazyModel.class ? model : method.invoke(model, arguments);
            } catch (InvocationTargetException e) {
                throw asModelFailure(Objects.requireNonNullElse(e.getCause(), e), method);
            }
        }

        /** Whatever the class throws is the model's failure, and its author needs the place. Memory is the whole process's. */
        private static Throwable asModelFailure(Throwable fault, Method method) {
            if (fault instanceof OutOfMemoryError) {
                return fault;
            }
            ModelOutage outage = fault instanceof ModelOutage own ? own : new ModelOutage(fault + place(fault), fault);
            return Arrays.stream(method.getExceptionTypes()).anyMatch(declared -> declared.isInstance(outage))
                    ? outage
                    : new SamplingFailure(outage);
        }

        private static String place(Throwable fault) {
            return Arrays.stream(fault.getStackTrace())
                    .filter(frame -> !frame.getClassName().startsWith("java."))
                    .findFirst()
                    .map(frame -> ", at " + frame)
                    .orElse("");
        }
    }

    private record Context(OutsideSurvey survey, Map<String, byte[]> files, Map<String, Object> config)
            implements ModelContext {
        @Override
        public int cells() {
            return survey.cells();
        }

        @Override
        public List<String> fields() {
            return List.copyOf(survey.fields().keySet());
        }

        private Domain domain(String field) {
            return Optional.ofNullable(survey.fields().get(field))
                    .orElseThrow(() -> new IllegalArgumentException("the model takes no field called " + field));
        }

        @Override
        public int cells(String field) {
            return domain(field).count();
        }

        @Override
        public double[] centres(String field, String axis) {
            return centres(domain(field).cells(), axis);
        }

        @Override
        public double[] centres(String axis) {
            return centres(survey.domain().cells(), axis);
        }

        private static double[] centres(Cells cells, String axis) {
            int at = cells.axes().indexOf(axis);
            if (at < 0) {
                throw new IllegalArgumentException("the field has no axis " + axis);
            }
            return Arrays.stream(cells.centres())
                    .mapToDouble(centre -> centre[at])
                    .toArray();
        }

        @Override
        public int rows() {
            return survey.rows();
        }

        @Override
        public double[] column(String name) {
            return survey.data().numbers(name);
        }

        @Override
        public List<String> scalars() {
            return survey.scalars();
        }

        @Override
        public byte[] file(String name) {
            return inside(name)
                    .map(files::get)
                    .orElseThrow(() -> new IllegalArgumentException(name + " is not in model.files"))
                    .clone();
        }
    }
}
