import { glob } from '../../core/pattern';
import { pathName } from '../../models/kubernetes/objects';
import type { KubeObject } from './api';

/** How the cluster itself, its installers and the hosted services name their own bindings. */
const VENDORS = /^((system|kubeadm|eks|gce|gke|aks|cloud-provider):|(aks|gke|k3s|rke2)-)/;

/** The labels and annotations by which a tool says that it keeps an object. Argo CD 2 uses `instance` alone. */
const CLAIMS =
  /^(kubernetes\.io\/(bootstrapping|cluster-service)|addonmanager\.kubernetes\.io\/|app\.kubernetes\.io\/(managed-by|instance)|(meta\.)?helm\.sh\/|argocd\.argoproj\.io\/|(kustomize|helm)\.toolkit\.fluxcd\.io\/|eks\.amazonaws\.com\/component|objectset\.rio\.cattle\.io\/|rbac\.authorization\.kubernetes\.io\/autoupdate)/;

/** What shows that a binding is the cluster's own, a vendor's or a controller's, and so was not made by hand. */
export function claimOn({ metadata: { name, labels, annotations, ownerReferences } }: KubeObject): string | undefined {
  if (VENDORS.test(name)) return "its name is the cluster's or a vendor's";
  if (ownerReferences?.length) return 'it has an owner reference';
  const key = Object.keys({ ...labels, ...annotations }).find((each) => CLAIMS.test(each));
  return key && `it has ${key}`;
}

/** Tells which objects `adopt` names. A pattern without a slash is for ClusterRoleBindings alone. */
export function namedBy(adopt: string[]): (object: KubeObject) => boolean {
  const patterns = adopt.map((pattern) => ({ inside: pattern.includes('/'), matches: glob(pattern) }));
  return ({ metadata }) =>
    patterns.some(({ inside, matches }) => inside === Boolean(metadata.namespace) && matches(pathName(metadata)));
}
