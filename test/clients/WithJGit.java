// java WithJGit.java URL TOKEN DIRECTORY: clones unless DIRECTORY exists, commits pushed.txt, pushes, and prints the commit's id.
import java.nio.file.Files;
import java.nio.file.Path;
import org.eclipse.jgit.api.Git;
import org.eclipse.jgit.transport.UsernamePasswordCredentialsProvider;

class WithJGit {
  public static void main(String[] arguments) throws Exception {
    var credentials = new UsernamePasswordCredentialsProvider("git", arguments[1]);
    var directory = Path.of(arguments[2]);
    var clone = Git.cloneRepository().setURI(arguments[0]).setDirectory(directory.toFile());
    clone.setCredentialsProvider(credentials);
    try (Git git = Files.exists(directory) ? Git.open(directory.toFile()) : clone.call()) {
      Files.writeString(directory.resolve("pushed.txt"), "pushed\n");
      git.add().addFilepattern("pushed.txt").call();
      var commit = git.commit().setMessage("Push").setCommitter("Test", "test@example.com").call();
      git.push().setCredentialsProvider(credentials).call();
      System.out.println(commit.name());
    }
  }
}
