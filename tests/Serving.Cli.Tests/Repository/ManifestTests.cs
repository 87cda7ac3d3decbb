using k8s;
using k8s.Models;

namespace Serving.Cli.Tests.Repository;

/// <summary>Reads the Kubernetes manifests into the official client's types, which refuse an unknown field.</summary>
public sealed class ManifestTests
{
    private static readonly List<object> Manifests =
    [
        .. ((string[])["server", "worker"])
            .Select(name => File.ReadAllText(RepositoryFiles.PathOf($"deploy/kubernetes/{name}.yaml")))
            .SelectMany(text => KubernetesYaml.LoadAllFromString(text, strict: true)),
    ];

    [Fact]
    public void EachContainerIsConfinedAndItsCommandLineIsOurs()
    {
        var pods = Manifests.OfType<V1Deployment>().Select(deployment => deployment.Spec.Template.Spec).ToList();

        Assert.Equal(2, pods.Count);
        Assert.All(pods, pod =>
        {
            var container = Assert.Single(pod.Containers);
            Assert.Empty(new ServingCommand().Parse([.. container.Args]).Errors);
            Assert.True(pod.SecurityContext.RunAsNonRoot);
            Assert.True(container.SecurityContext.ReadOnlyRootFilesystem);
            Assert.Equal(pod.Volumes.Select(volume => volume.Name), container.VolumeMounts.Select(mount => mount.Name));
        });
    }

    [Fact]
    public void TheServiceTheBudgetAndTheAutoscalerFindTheServers()
    {
        var server = Manifests.OfType<V1Deployment>().First();
        var (labels, container) = (server.Spec.Template.Metadata.Labels, server.Spec.Template.Spec.Containers[0]);
        var service = Manifests.OfType<V1Service>().Single().Spec;

        Assert.Equal(labels, server.Spec.Selector.MatchLabels);
        Assert.Equal(labels, service.Selector);
        Assert.Equal(labels, Manifests.OfType<V1PodDisruptionBudget>().Single().Spec.Selector.MatchLabels);
        Assert.Equal(server.Name(), Manifests.OfType<V2HorizontalPodAutoscaler>().Single().Spec.ScaleTargetRef.Name);
        Assert.Equal(container.Ports.Select(port => port.Name), service.Ports.Select(port => port.TargetPort.Value));
        var defaults = new Server.ServerOptions { Home = "" };
        Assert.Equal([defaults.Port, defaults.GrpcPort], container.Ports.Select(port => port.ContainerPort));
    }
}
