import com.sun.source.tree.*;
import com.sun.source.util.*;
import java.io.*;
import java.util.*;
import java.util.regex.Pattern;
import javax.tools.*;

/** For each path on standard input, prints the outline of that file, or `refused` and why. */
public class JavaOutlines extends TreeScanner<Void, JavaOutlines.Depth> {
    record Depth(int left, int right) {}

    final int[] counts = new int[3];
    final List<Depth> operators = new ArrayList<>();
    /** Whether the tree has what the specification's grammar refuses, and javac only after parsing. */
    boolean isMalformed;
    Tree firstOfConstructor;

    @Override
    public Void scan(Tree tree, Depth depth) {
        counts[0] += tree instanceof MethodTree ? 1 : 0;
        counts[1] += tree instanceof ClassTree ? 1 : 0;
        counts[2] += tree instanceof MethodInvocationTree ? 1 : 0;
        return super.scan(tree, depth);
    }

    static boolean isConstructor(Tree tree) {
        return tree instanceof MethodTree method && method.getReturnType() == null;
    }

    static boolean isNamedType(Tree tree) {
        return !(tree instanceof PrimitiveTypeTree || tree instanceof ArrayTypeTree);
    }

    @Override
    public Void visitClass(ClassTree tree, Depth depth) {
        var isInterface = tree.getKind() == Tree.Kind.INTERFACE || tree.getKind() == Tree.Kind.ANNOTATION_TYPE;
        isMalformed |= isInterface && tree.getMembers().stream().anyMatch(JavaOutlines::isConstructor);
        isMalformed |= !isNamedType(tree.getExtendsClause())
                || !tree.getImplementsClause().stream().allMatch(JavaOutlines::isNamedType);
        return super.visitClass(tree, depth);
    }

    @Override
    public Void visitMethod(MethodTree tree, Depth depth) {
        var modifiers = tree.getModifiers().getFlags().stream().map(Object::toString).toList();
        if (isConstructor(tree)
                && (tree.getBody() == null || !List.of("public", "protected", "private").containsAll(modifiers))) {
            isMalformed = true;
        } else if (isConstructor(tree)
                && tree.getBody().getStatements().stream().findFirst().orElse(null) instanceof ExpressionStatementTree first) {
            firstOfConstructor = first.getExpression();
        }
        return super.visitMethod(tree, depth);
    }

    @Override
    public Void visitMethodInvocation(MethodInvocationTree tree, Depth depth) {
        var callee = tree.getMethodSelect();
        var name = callee instanceof MemberSelectTree member ? member.getIdentifier() : callee;
        isMalformed |= List.of("this", "super").contains(name.toString()) && tree != firstOfConstructor;
        return super.visitMethodInvocation(tree, depth);
    }

    @Override
    public Void visitBinary(BinaryTree tree, Depth depth) {
        operators.add(depth);
        scan(tree.getLeftOperand(), new Depth(depth.left + 1, depth.right));
        return scan(tree.getRightOperand(), new Depth(depth.left, depth.right + 1));
    }

    static String outline(CompilationUnitTree tree, String source) {
        var found = new JavaOutlines();
        found.scan(tree, new Depth(0, 0));
        if (found.isMalformed || hasStraySemicolonBeforeImport(source)) {
            return "refused later";
        }
        found.operators.sort(Comparator.comparing(Depth::left).thenComparing(Depth::right));
        var words = new StringJoiner(" ");
        Arrays.stream(found.counts).forEach(count -> words.add("" + count));
        found.operators.forEach(depth -> words.add(depth.left + "/" + depth.right));
        return words.toString();
    }

    /** javac 17 takes that by mistake. */
    static boolean hasStraySemicolonBeforeImport(String source) {
        var code = source.replaceAll("(?s)/\\*.*?\\*/|//[^\\n]*", " ");
        return Pattern.compile("(^|;)\\s*;\\s*import\\b").matcher(code).find();
    }

    public static void main(String[] arguments) throws IOException {
        var compiler = ToolProvider.getSystemJavaCompiler();
        var files = compiler.getStandardFileManager(null, null, java.nio.charset.StandardCharsets.UTF_8);
        var options = List.of("-proc:none", "-XDallowStringFolding=false");
        for (var path : new BufferedReader(new InputStreamReader(System.in)).lines().toList()) {
            var log = new DiagnosticCollector<JavaFileObject>();
            var task = (JavacTask) compiler.getTask(null, files, log, options, null, files.getJavaFileObjects(path));
            var tree = task.parse().iterator().next();
            var source = tree.getSourceFile().getCharContent(true).toString();
            var errors = log.getDiagnostics().stream().filter(one -> one.getKind() == Diagnostic.Kind.ERROR);
            System.out.println(errors.findFirst().map(error -> "refused " + error.getCode()).orElseGet(() -> outline(tree, source)));
        }
    }
}
